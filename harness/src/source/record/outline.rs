//! What a layout line says of the structs and enums within its type that have no line of their own.

use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use super::{FieldRecord, Record};
use crate::model::anatomy::Anatomy;
use crate::model::{Declaration, Kind, LayoutKind, Name, Scope, Type, Unmanaged, View};
use crate::source::Atlas;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Outline {
    #[serde(rename = "type")]
    pub name: String,
    pub kind: Option<Kind>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub layout: Option<LayoutKind>,
    pub fields: Vec<FieldOutline>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct FieldOutline {
    pub name: Name,
    #[serde(rename = "type")]
    pub ty: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub offset: Option<u32>,
}

impl Outline {
    /// The types of the framework's fields are its own business, and are left out.
    pub fn of(record: &Record) -> Self {
        let field = |it: &FieldRecord| FieldOutline {
            name: it.name.clone(),
            ty: it.ty.clone().filter(|_| !it.framework),
            offset: Some(it.offset),
        };
        let fields = record.fields().iter().map(field).collect();
        Self { name: record.name.clone(), kind: record.kind, layout: record.layout, fields }
    }

    /// Those that `ty` holds at any depth, but for the framework's, and for the `listed` ones with all in them.
    pub fn all_within(atlas: &Atlas<'_>, ty: &Type, listed: &FxHashSet<Type>) -> Vec<Self> {
        let (scope, view) = (atlas.scope(), atlas.source.view);
        let (mut outlines, mut seen) = (Vec::new(), FxHashSet::default());
        let mut pending = held_by(scope, ty, view);
        while let Some(held) = pending.pop() {
            let Some(declaration) = scope.declaration(&held).filter(|it| it.kind.is_value_type()) else { continue };
            let is_framework = atlas.source.library.is_framework(declaration);
            // Only a generic struct of the framework's can hold one of the user's.
            if listed.contains(&held) || (is_framework && held.parts().is_empty()) || !seen.insert(held.clone()) {
                continue;
            }
            if !is_framework {
                outlines.push(Self::declared(atlas, &held, declaration));
            }
            pending.extend(held_by(scope, &held, view));
        }
        outlines
    }

    fn declared(atlas: &Atlas<'_>, ty: &Type, declaration: &Declaration) -> Self {
        let is_struct = declaration.kind.is_struct();
        let layout = atlas.outcome(ty).layout().filter(|_| is_struct);
        let fields = declaration.fields.iter().enumerate().map(|(index, field)| FieldOutline {
            name: field.name.clone(),
            ty: Some(field.ty.substitute(ty.parts()).metadata_name()),
            offset: layout.and_then(|it| it.fields.get(index)).map(|it| it.offset),
        });
        Self {
            name: ty.metadata_name(),
            kind: Some(declaration.kind),
            layout: is_struct.then(|| declaration.layout_kind()),
            fields: fields.collect(),
        }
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
