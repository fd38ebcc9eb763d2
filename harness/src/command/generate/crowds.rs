//! Types with as many fields or methods as 16 bits can count, and with one fewer and one more.

use std::ops::Range;

use compact_str::format_compact;

use super::builder::Builder;
use crate::model::{Declaration, Dispatch, Field, Kind, Method, Primitive, StaticField};

/// Each costs a good part of a second, so the rest of the group is empty classes.
const CROWDED_TYPES: u64 = 4;
const MOST: u32 = u16::MAX as u32;

#[derive(Clone, Copy)]
enum Members {
    /// Each class derives from the one before, and adds a field.
    InheritedFields,
    StaticFields,
    ThreadStaticFields,
    VirtualMethods,
}

impl Builder<'_> {
    pub fn crowds(mut self, indices: Range<u64>) -> Vec<Declaration> {
        use Members::*;
        let members = self.pick(&[InheritedFields, InheritedFields, StaticFields, ThreadStaticFields, VirtualMethods]);
        let mut classes: Vec<Declaration> = Vec::new();
        for (step, index) in (0..).zip(indices) {
            let mut class = Declaration::new(Self::plain_name(Kind::Class, index), Kind::Class);
            if step < CROWDED_TYPES {
                fill(&mut class, members, step as u32, classes.last());
            }
            classes.push(class);
        }
        classes
    }
}

fn fill(class: &mut Declaration, members: Members, step: u32, before: Option<&Declaration>) {
    let names = |count: u32| (0..count).map(move |number| format_compact!("M{step}_{number}"));
    let count = MOST - 2 + step;
    match members {
        Members::InheritedFields => {
            class.base = before.map(Declaration::open_type);
            let own = if before.is_some() { 1 } else { count };
            class.fields = names(own).map(|name| Field::new(name, Primitive::Byte)).collect();
        }
        Members::StaticFields | Members::ThreadStaticFields => {
            let thread_static = matches!(members, Members::ThreadStaticFields);
            class.statics =
                names(count).map(|name| StaticField { name, ty: Primitive::Byte.into(), thread_static }).collect();
        }
        // A class inherits four virtual methods from `object`.
        Members::VirtualMethods => {
            class.methods = names(count - 4)
                .map(|name| Method { name, dispatch: Dispatch::Virtual, ..Method::default() })
                .collect();
        }
    }
}
