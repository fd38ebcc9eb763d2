//! The method tables in a dump, as a source.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::interface::{Abilities, Exceptions, Question, Source, SourceKind};
use crate::command::error::Result;
use crate::command::input::Library;
use crate::command::inspector::{Address, MethodTable};
use crate::command::record::Provenance;
use crate::model::{Layout, Outcome, Patched, Runtime, Scope, Type, View, walk};
use crate::predict::Rules;

pub type MethodTables = FxHashMap<Address, MethodTable>;

/// The method table of each type, or one that it shares its layout with.
pub type Locations = FxHashMap<Type, Address>;

/// It stands for any reference type in the instantiation that others share.
const CANON: &str = "System.__Canon";

struct Dumped(FxHashMap<Type, Outcome>);

/// It answers for the types that are located, none of which may be beyond a limit.
pub fn source(
    label: String,
    runtime: Runtime,
    version: &str,
    library: Library,
    tables: &MethodTables,
    located: &Locations,
) -> Source {
    let (scope, mut outcomes) = (library.scope(), FxHashMap::<Type, Outcome>::default());
    let mut rules = Rules::of(Patched::new(runtime, Some(version)));
    for ty in scope.closure(located.keys()).unwrap_or_default() {
        let unknown_part = scope.base_and_structs(&ty).into_iter().find(|part| outcomes[part].layout().is_none());
        let table = located.get(&ty).and_then(|address| tables.get(address));
        let layout = table.filter(|_| unknown_part.is_none()).and_then(|it| layout(&scope, &ty, it, tables, runtime));
        if let (Some(layout), Some("System.Numerics.Vector`1")) =
            (&layout, scope.declaration(&ty).and_then(|it| it.core_name()))
        {
            rules = rules.with_vector_bytes(layout.size);
        }
        let lacking = unknown_part.as_ref().unwrap_or(&ty);
        let unknown = || Outcome::Unknown(format!("the dump does not show the fields of {}", lacking.csharp_name()));
        outcomes.insert(ty.clone(), layout.map_or_else(unknown, Outcome::Loaded));
    }
    let (library, kind) = (Arc::new(library), Box::new(Dumped(outcomes)));
    Source {
        label,
        runtime,
        version: Some(version.to_owned()),
        rules,
        view: View::Managed,
        knows_calls: false,
        library,
        kind,
    }
}

/// Goes down declarations and method tables side by side, from types whose tables are known to all within them.
pub fn locate(scope: &Scope<'_>, tables: &MethodTables, known: &[(Type, Address)]) -> Locations {
    let (mut located, mut by_shared_form) = (Locations::default(), Locations::default());
    let is_sound = |ty: &Type| scope.validate_type(ty, 0, None).is_ok() && scope.closure([ty]).is_ok();
    for (ty, address) in known.iter().filter(|(ty, _)| is_sound(ty)) {
        by_shared_form.insert(shared_form(scope, ty), *address);
        if !ty.mentions(|name| name == CANON) {
            located.entry(ty.clone()).or_insert(*address);
        }
    }
    let starts: Vec<Type> = located.keys().cloned().collect();
    let locate_parts = |ty: &Type, next: &mut Vec<Type>| {
        for (part, address) in parts(scope, ty, &tables[&located[ty]]) {
            let alike = || by_shared_form.get(&shared_form(scope, &part)).copied();
            if let Some(address) = tables.get(&address).map(|it| it.address).or_else(alike) {
                located.entry(part.clone()).or_insert(address);
                next.push(part);
            }
        }
    };
    walk::depth_first(starts, locate_parts).for_each(drop);
    located
}

/// Instantiations that differ only in references have one class, and so one layout.
fn shared_form(scope: &Scope<'_>, ty: &Type) -> Type {
    let shared = |it: &Type| if scope.is_reference(it) { Type::named(CANON) } else { shared_form(scope, it) };
    match ty {
        Type::Named(name, arguments) => Type::Named(name.clone(), arguments.iter().map(shared).collect()),
        _ => ty.clone(),
    }
}

/// The base class and the structs of a type, each with its method table.
fn parts(scope: &Scope<'_>, ty: &Type, table: &MethodTable) -> Vec<(Type, Address)> {
    let held: Vec<(Type, Address)> = match (ty, scope.declaration(ty)) {
        (Type::Array(element, _), _) => vec![((**element).clone(), table.element)],
        (_, Some(declaration)) if declaration.fields.len() == table.fields.len() => {
            let types = declaration.fields.iter().map(|field| field.ty.substitute(ty.parts()).into_owned());
            types.zip(table.fields.iter().map(|field| field.method_table)).collect()
        }
        _ => Vec::new(),
    };
    let base = scope.base(ty).map(|base| (base.into_owned(), table.parent));
    held.into_iter().filter(|(held, _)| scope.is_struct(held)).chain(base).collect()
}

fn layout(scope: &Scope<'_>, ty: &Type, table: &MethodTable, tables: &MethodTables, on: Runtime) -> Option<Layout> {
    let (pointer, mut fields) = (on.pointer_size(), scope.fields_of(ty));
    if let (Type::Array(..), [_, first_element]) = (ty, fields.as_mut_slice()) {
        first_element.offset = table.base_size.checked_sub(2 * pointer)?;
        return Some(Layout::new(table.base_size, None, Some(table.component_size), fields));
    }
    let mut levels = std::iter::successors(Some(table), |level| tables.get(&level.parent));
    let mut last_first = fields.iter_mut().rev();
    for (_, declaration) in scope.ancestry(ty) {
        let level = levels.next().filter(|it| it.fields.len() == declaration.fields.len())?;
        declaration.missing.is_none().then_some(())?;
        for placed in level.fields.iter().rev() {
            last_first.next()?.offset = placed.offset;
        }
    }
    let is_value_type = scope.declaration(ty)?.kind.is_value_type();
    let size = if is_value_type { table.field_bytes? } else { table.base_size.checked_next_multiple_of(pointer)? };
    Some(Layout::new(size, None, None, fields))
}

impl SourceKind for Dumped {
    fn abilities(&self) -> Abilities {
        Abilities {
            is_predictor: false,
            loads_types: false,
            takes_new_types: false,
            takes_instantiations: true,
            follows_our_rules: true,
            starts_for_each_question: false,
            exceptions: Exceptions::Untold,
        }
    }

    fn provenance(&self) -> Provenance {
        Provenance::Measured
    }

    fn answer(&self, _: &Source, question: &Question<'_>, _: View) -> Result<Vec<Outcome>> {
        Ok(question.subjects.iter().map(|ty| self.0.get(ty).cloned().unwrap_or(Outcome::Absent)).collect())
    }
}
