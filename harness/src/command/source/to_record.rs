//! Writes what a source says of a type as a record.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::interface::Source;
use super::layouts::Layouts;
use crate::command::record::{FORMAT, FieldOutline, Generic, Outline, Record};
use crate::model::anatomy::{Anatomy, Part};
use crate::model::{
    Arrival, Corpus, Declaration, Layout, Name, Passing, Scope, Type, Unmanaged, View, unqualified, walk,
};

pub fn to_record(layouts: &Layouts<'_>, ty: &Type) -> Record {
    let (source, scope) = (layouts.source, layouts.scope());
    if let Some(record) = source.kind.recording().and_then(|recording| recording.get(ty)) {
        return record.clone();
    }
    let declaration = scope.declaration(ty);
    let mut record = Record {
        kind: declaration.map(|declaration| declaration.kind),
        layout: declaration.map(Declaration::layout_kind),
        base: scope.base(ty).map(|base| base.metadata_name()),
        assembly: declaration.filter(|it| unqualified(&it.name) != it.name).and_then(|it| it.assembly.clone()),
        in_use: source.is_in_use(ty),
        copy: source.is_copy(scope, ty),
        ..with_source(source, Record::of(ty.metadata_name(), layouts.outcome(ty)))
    };
    if record.marshalled && source.knows_calls && layouts.outcome(ty).refusal().is_some() {
        record.passed = Some(Passing::Never);
    }
    let (Some(layout), Some(fields)) = (layouts.outcome(ty).layout(), &mut record.fields) else { return record };
    for (field, part) in fields.iter_mut().zip(layouts.parts(ty, layout)) {
        field.size = size_of(&part);
        field.ty = Some(part.ty.metadata_name());
        field.gc = layouts.traced(&part.ty);
    }
    for (field, member) in fields.iter_mut().zip(scope.members(ty)) {
        field.framework = member.owner.is_framework();
    }
    record.header = Some(layouts.header(ty) as u32).filter(|&header| header > 0);
    if layouts.is_listed(ty) {
        record.holds = outlines_within(layouts, ty, layout.is_passed_as_is());
    }
    record
}

/// For each of the user's generic types, what decides the layouts of its instantiations.
pub fn generics_of(source: &Source) -> BTreeMap<Name, Generic> {
    if let Some(recording) = source.kind.recording() {
        return recording.generics.clone().unwrap_or_default();
    }
    let (library, nothing) = (&source.library, Corpus::default());
    let layouts = Layouts::of_answers(source, &nothing, []);
    let recorded: FxHashSet<&str> = library.generic_definitions().map(|it| it.name.as_str()).collect();
    let generic_of = |declaration: &Declaration| {
        let ty = declaration.open_type();
        let bases =
            layouts.scope().ancestry(&ty).skip(1).filter(|(base, it)| !it.is_framework() && !layouts.is_listed(base));
        let mut holds: Vec<Outline> = bases.map(|(base, it)| outline(&layouts, &base, it, None)).collect();
        holds.extend(outlines_within(&layouts, &ty, false));
        holds.retain(|held| !held.name.split_once('[').is_some_and(|(generic, _)| recorded.contains(generic)));
        (declaration.name.clone(), Generic::new(declaration, holds))
    };
    library.all_generic_definitions().map(generic_of).collect()
}

/// Adds what each line of a source has.
pub fn with_source(source: &Source, record: Record) -> Record {
    Record {
        runtime: Some(source.runtime),
        version: source.version.clone(),
        marshalled: source.view == View::Marshalled,
        rules: source.fallback_runtime(),
        source: Some(source.provenance()),
        format: Some(FORMAT),
        ..record
    }
}

fn size_of(part: &Part) -> Option<u64> {
    Some(part.size()).filter(|&size| size > 0)
}

/// The user's structs and enums that `ty` holds at any depth, and that no line of their own shows as they are here.
fn outlines_within(layouts: &Layouts<'_>, ty: &Type, is_passed_as_is: bool) -> Vec<Outline> {
    let (scope, view) = (layouts.scope(), layouts.source.view);
    let layout_of = |held: &Type| layouts.nested(held, is_passed_as_is).filter(|_| scope.is_struct(held));
    let lacks_line = |held: &Type| {
        let Some(declaration) = scope.declaration(held).filter(|it| it.kind.is_value_type()) else { return false };
        let layout = layout_of(held);
        let is_as_on_its_own = layout.and_then(Layout::passing).is_none()
            || layout.map(Layout::is_passed_as_is) == layouts.outcome(held).layout().map(Layout::is_passed_as_is);
        // Only a generic struct of the framework's can hold one of the user's.
        let may_be_users = !declaration.is_framework() || !held.parts().is_empty();
        // An earlier recording has the instantiations that are in use only as outlines.
        may_be_users && !(layouts.is_listed(held) && is_as_on_its_own && !layouts.source.is_in_use(held))
    };
    let within = |ty: &Type| held_by(scope, ty, view).into_iter().filter(lacks_line);
    let outline_of = |held: Type| {
        let declaration = scope.declaration(&held).filter(|it| !it.is_framework())?;
        Some(outline(layouts, &held, declaration, layout_of(&held)))
    };
    walk::depth_first(within(ty), |held, next| next.extend(within(held))).filter_map(outline_of).collect()
}

fn outline(layouts: &Layouts<'_>, ty: &Type, declaration: &Declaration, layout: Option<&Layout>) -> Outline {
    let parts = layout.filter(|it| it.passing().is_some()).map_or(Vec::new(), |it| layouts.parts(ty, it));
    let fields = declaration.fields.iter().enumerate().map(|(index, field)| FieldOutline {
        name: field.name.clone(),
        ty: Some(field.ty.substitute(ty.parts()).metadata_name()),
        offset: layout.and_then(|it| it.fields.get(index)).map(|it| it.offset),
        size: parts.get(index).and_then(size_of),
        arrives: layout.map(|it| it.arrival(index)).filter(|&it| it != Arrival::Unseen),
    });
    Outline {
        name: ty.metadata_name(),
        kind: Some(declaration.kind),
        layout: declaration.kind.is_struct().then(|| declaration.layout_kind()),
        fields: fields.collect(),
    }
}

/// The types of the fields, last first. An array that is marshalled in place stands for its elements.
fn held_by(scope: &Scope<'_>, ty: &Type, view: View) -> Vec<Type> {
    let held = scope.members(ty).into_iter().rev().map(|member| {
        let in_place = member.field.marshal.is_some_and(|it| it.native == Unmanaged::ByValArray);
        match member.ty.into_owned() {
            Type::Array(element, _) if in_place && view == View::Marshalled => *element,
            other => other,
        }
    });
    held.collect()
}
