//! Follows declarations from a type to all that it is made of, or names.

use rustc_hash::FxHashMap;

use super::declaration::{Declaration, Kind};
use super::members::StaticField;
use super::scope::{Member, Scope, Storage};
use super::types::Type;
use super::{limits, walk};

impl Scope<'_> {
    /// The type, and all that it holds or derives from, at any depth.
    pub fn held_types(&self, ty: &Type) -> Vec<Type> {
        walk::nearest_types(ty, |next| self.base_and_structs(next))
    }

    /// Whether there is an object reference or a `ref` field in it, at any depth.
    pub fn holds_reference(&self, ty: &Type) -> bool {
        let members = self.held_types(ty).into_iter().flat_map(|held| self.members(&held));
        members.map(|member| self.storage(&member.ty)).any(|it| matches!(it, Storage::Reference | Storage::ByRef))
    }

    /// A call passes a `LayoutKind.Auto` class as a pointer to something else, if at all.
    pub fn has_fields_to_pass(&self, ty: &Type) -> bool {
        self.declaration(ty).is_some_and(|it| it.kind.is_struct() || it.has_layout())
    }

    /// No object of such a class can be made, and a handle that another field lies over cannot be given a value.
    pub fn may_have_no_instance_to_pass(&self, ty: &Type) -> bool {
        let held: Vec<Member<'_>> = self.held_types(ty).iter().flat_map(|it| self.members(it)).collect();
        let has_union = held.iter().any(|member| member.owner.layout_kind().allows_overlap());
        self.ancestry(ty).any(|(_, it)| it.com_import || it.is_abstract)
            || (has_union && held.iter().any(|member| self.is_handle(&member.ty)))
    }

    /// Whether our calls can pass it both ways, given that they can so pass what it embeds. A ref struct cannot be kept
    /// to compare with. In the copy of a union, a number may lie over a pointer that the runtime would follow.
    pub fn can_be_converted_back(&self, ty: &Type) -> bool {
        let is_union = self.ancestry(ty).any(|(_, it)| it.layout_kind().allows_overlap() && !it.fields.is_empty());
        self.declaration(ty).is_some_and(|it| it.kind != Kind::RefStruct) && !(is_union && self.holds_reference(ty))
    }

    /// The type, and all whose marshalled layouts can go into its own, at any depth.
    pub fn embedded_types(&self, ty: &Type) -> Vec<Type> {
        let has_layout = |it: &Type| self.declaration(it).is_some_and(Declaration::has_layout) && !self.is_handle(it);
        walk::nearest_types(ty, |next| {
            let of_fields = self.members(next).into_iter().map(|member| match member.ty.into_owned() {
                Type::Array(element, _) => *element,
                other => other,
            });
            of_fields.chain(self.base(next).map(|base| base.into_owned())).filter(has_layout).collect()
        })
    }

    /// Those of the types that are not the framework's, and have static fields to touch.
    /// A reference is left to the collector, and is no risk.
    pub fn with_statics_at_risk(&self, types: &[Type]) -> Vec<Type> {
        let is_at_risk = |field: &StaticField| field.thread_static || !self.is_reference(&field.ty);
        let has_any =
            |ty: &&Type| self.declaration(ty).is_some_and(|it| !it.is_framework() && it.statics.iter().any(is_at_risk));
        types.iter().filter(has_any).cloned().collect()
    }

    /// The type, and all that it names, at any depth.
    pub fn named_types(&self, ty: &Type) -> Vec<Type> {
        walk::nearest_types(ty, |next| self.named_by(next))
    }

    /// The types that a runtime may load along with this one: its base class, its fields' types and its arguments.
    pub fn named_by(&self, ty: &Type) -> Vec<Type> {
        self.named_where(ty, |_| true)
    }

    /// The same, but a field counts only if it is of a value type.
    pub fn named_outside_references(&self, ty: &Type) -> Vec<Type> {
        self.named_where(ty, |field| self.is_value_type(field))
    }

    fn named_where(&self, ty: &Type, field_counts: impl Fn(&Type) -> bool) -> Vec<Type> {
        let Some(declaration) = self.declaration(ty) else { return ty.parts().to_vec() };
        let is_inherited =
            |it: &Type| declaration.base.as_ref() == Some(it) || declaration.interface_arguments.contains(it);
        let written = declaration.types().filter(|it| field_counts(it) || is_inherited(it));
        let mut named: Vec<Type> = written.map(|it| it.substitute(ty.parts()).into_owned()).collect();
        named.extend(ty.parts().iter().cloned());
        // The runtime loads a generic type's definition too, and may load the type that encloses it.
        if declaration.core_name().is_none() {
            named.push(declaration.open_type());
            named.extend(self.enclosing(declaration).map(Declaration::open_type));
        }
        named
    }

    /// The subjects and all that they are made of, each once, parts first. An error names the subject at fault.
    pub fn closure<'t>(&self, subjects: impl IntoIterator<Item = &'t Type>) -> Result<Vec<Type>, (&'t Type, String)> {
        let mut closure = Closure { scope: self, heights: FxHashMap::default(), order: Vec::new(), instantiations: 0 };
        for subject in subjects {
            closure.instantiations = 0;
            closure.visit(subject, 0).map_err(|problem| (subject, problem))?;
        }
        Ok(closure.order)
    }
}

struct Closure<'a> {
    scope: &'a Scope<'a>,
    /// How deep the nesting goes below each type. One that is being visited has no height yet.
    heights: FxHashMap<Type, Option<usize>>,
    order: Vec<Type>,
    instantiations: usize,
}

impl Closure<'_> {
    fn visit(&mut self, ty: &Type, depth: usize) -> Result<usize, String> {
        let known = match self.heights.get(ty) {
            Some(None) => return Err(format!("{ty} contains itself")),
            known => known.copied().flatten(),
        };
        if let Some(limit) = limits::exceeded(ty, depth + known.unwrap_or(0), self.instantiations) {
            return Err(limit);
        }
        if let Some(height) = known {
            return Ok(height);
        }
        if self.scope.declaration(ty).is_some_and(|it| it.fields.len() > limits::FIELDS) {
            return Err(format!("{ty} has more than {} fields, which is the limit", limits::FIELDS));
        }
        self.heights.insert(ty.clone(), None);
        self.instantiations += usize::from(!ty.parts().is_empty());
        let mut height = 0;
        for inner in self.scope.base_and_structs(ty) {
            height = height.max(1 + self.visit(&inner, depth + 1)?);
        }
        self.heights.insert(ty.clone(), Some(height));
        self.order.push(ty.clone());
        Ok(height)
    }
}
