//! Writes what a source says of a type as a record.

use super::interface::Source;
use super::layouts::Layouts;
use crate::command::record::{FORMAT, FieldOutline, Outline, Record};
use crate::model::anatomy::{Anatomy, Part};
use crate::model::{
    Arrival, Corpus, Declaration, Kind, Layout, Name, Outcome, Passing, Scope, Type, Unmanaged, View, unqualified, walk,
};

pub fn to_record(layouts: &Layouts<'_>, ty: &Type) -> Record {
    let (source, scope) = (layouts.source, layouts.scope());
    if let Some(record) = source.kind.recording().and_then(|recording| recording.get(ty)) {
        return record.clone();
    }
    let mut record = Record {
        base: scope.base(ty).map(|base| base.metadata_name()),
        in_use: source.is_in_use(ty),
        copy: source.is_copy(scope, ty),
        ..heading(layouts, ty)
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

/// The line of a generic type without its arguments.
pub fn record_of_generic(source: &Source, name: &Name) -> Option<Record> {
    if let Some(recording) = source.kind.recording() {
        return recording.generics.get(name).cloned();
    }
    let (declaration, nothing) = (source.library.generic_definition(name)?, Corpus::default());
    let (ty, why) = (Type::named(name.clone()), "a generic type has no layout without its arguments".to_owned());
    let layouts = Layouts::of_answers(source, &nothing, [(ty.clone(), Outcome::Unknown(why))]);
    let mut holds = outlines_within(&layouts, &declaration.open_type(), false);
    // Another generic type has a line of its own.
    holds.retain(|held| held.kind == Some(Kind::Enum) || !held.name.contains('['));
    Some(Record {
        generic: Some(Box::new(declaration.into())),
        base: declaration.base.as_ref().map(Type::metadata_name),
        holds,
        ..heading(&layouts, &ty)
    })
}

/// What does not depend on a type's arguments, or on its parts.
fn heading(layouts: &Layouts<'_>, ty: &Type) -> Record {
    let (source, declaration) = (layouts.source, layouts.scope().declaration(ty));
    Record {
        runtime: Some(source.runtime),
        version: source.version.clone(),
        kind: declaration.map(|declaration| declaration.kind),
        layout: declaration.map(Declaration::layout_kind),
        assembly: declaration.filter(|it| unqualified(&it.name) != it.name).and_then(|it| it.assembly.clone()),
        marshalled: source.view == View::Marshalled,
        rules: source.fallback_runtime(),
        source: Some(source.provenance()),
        format: Some(FORMAT),
        ..Record::of(ty.metadata_name(), layouts.outcome(ty))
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
