//! The ways to make a declaration's interfaces, constraints, methods and oddities smaller.

use itertools::Itertools;

use super::editor::Editor;
use crate::command::generate::csharp::spell;
use crate::model::{Declaration, Override, OverrideStyle};

pub fn remove_relations(editor: &mut Editor<'_>) {
    let Declaration { name, parameters, interfaces, bounds, methods, overrides, oddities, .. } = editor.declaration;
    for (index, oddity) in oddities.iter().enumerate() {
        editor.offer(format!("drop {name}'s {}", oddity.words()), move |it| _ = it.oddities.remove(index));
    }
    editor.offer_removals(&methods.iter().map(|it| it.name.as_str()).collect_vec(), |it, range| {
        _ = it.methods.drain(range)
    });
    for (index, bound) in bounds.iter().enumerate() {
        let words = format!("drop {name}'s constraint to {}", spell(&bound.ty, parameters));
        editor.offer(words, move |it| _ = it.bounds.remove(index));
    }
    for (index, interface) in interfaces.iter().enumerate() {
        let spelled = spell(interface, parameters);
        editor.offer(format!("take {spelled} away from {name}"), move |it| _ = it.interfaces.remove(index));
        for above in editor.scope.supertypes(interface).into_iter().skip(1) {
            editor.offer(format!("skip {name}'s {spelled}"), move |it| it.interfaces[index] = above);
        }
    }
    for (index, Override { method, .. }) in overrides.iter().enumerate() {
        editor.offer(format!("do not override {method} in {name}"), move |it| _ = it.overrides.remove(index));
    }
}

pub fn simplify_methods(editor: &mut Editor<'_>) {
    let Declaration { name: owner, methods, overrides, .. } = editor.declaration;
    for (index, name) in methods.iter().map(|it| &it.name).enumerate() {
        editor.offer(format!("give {name} no result"), move |it| it.methods[index].result = None);
        editor.offer(format!("give {name} no parameters"), move |it| it.methods[index].parameters.clear());
        editor.offer(format!("give {name} no generic parameter"), move |it| it.methods[index].generic = None);
    }
    for (index, Override { method, .. }) in overrides.iter().enumerate() {
        editor.offer(format!("keep {method}'s result in {owner}"), move |it| it.overrides[index].result = None);
        editor.offer(format!("override {method} plainly in {owner}"), move |it| {
            it.overrides[index].style = OverrideStyle::Explicit
        });
    }
}
