//! .NET Core 3.1 works out a type's marshalled layout as it loads the type, and loads further types for that.

use rustc_hash::FxHashSet;

use super::super::shape::Failure;
use super::super::{Predictor, Quirk, Rule};
use crate::model::{Declaration, LayoutKind, Storage, Type, Unmanaged, limits};

impl Predictor<'_> {
    /// Whether the class or the array in a field fails to load, or needs the field's owner. The field then cannot be
    /// marshalled, and the owner loads all the same. Cases: `Shrunk.BelowWithUnloadable`, `Cycles.NeededByItsElement`.
    pub(super) fn old_marshaller_cannot_load(&self, owner: &Declaration, arguments: &[Type], field: &Type) -> bool {
        let is_loaded = matches!(field, Type::Array(..) | Type::Named(..)) && !self.is_value_type(field);
        is_loaded
            && self.rules.has(Quirk::OldFieldMarshallers)
            && self.load_for(owner, arguments, std::slice::from_ref(field)).is_err()
    }

    /// On x86, a struct that the runtime takes for an integer is loaded with all that it names. If that fails, or needs
    /// the field's owner, the owner does not load. Cases: `Shrunk.SmallAroundPointer`, `Cycles.Twig`.
    pub(in crate::predict) fn check_wrappers(&self, owner: &Declaration, arguments: &[Type]) -> Result<(), Failure> {
        self.load_for(owner, arguments, &self.named_by_wrappers(owner, arguments))
    }

    fn load_for(&self, owner: &Declaration, arguments: &[Type], types: &[Type]) -> Result<(), Failure> {
        if self.is_scout || types.is_empty() {
            return Ok(());
        }
        // The types may lead back to one that is being loaded, so another predictor asks.
        let scout = Predictor { is_scout: true, ..Predictor::with_rules(self.scope.clone(), self.rules) };
        for needed in scout.needed_to_lay_out(types) {
            let failure = match &needed {
                Type::Named(name, others) if *name == owner.name && self.share_a_layout(arguments, others) => {
                    Some(Failure::Refused(Rule::NeedsItself, owner.name.clone()))
                }
                Type::Array(element, _) => scout.element_size(element).err(),
                _ => scout.shape(&needed).err(),
            };
            if let Some(refusal @ Failure::Refused(..)) = failure {
                return Err(refusal);
            }
        }
        Ok(())
    }

    /// Instantiations that differ only in their reference arguments are laid out once.
    fn share_a_layout(&self, arguments: &[Type], others: &[Type]) -> bool {
        let is_reference = |ty: &Type| matches!(self.scope.storage(ty), Storage::Reference);
        arguments
            .iter()
            .zip(others)
            .all(|(ours, theirs)| ours == theirs || (is_reference(ours) && is_reference(theirs)))
    }

    /// The types, and all that is loaded in order to lay them out.
    fn needed_to_lay_out(&self, types: &[Type]) -> Vec<Type> {
        let (mut pending, mut seen, mut needed) = (types.to_vec(), FxHashSet::default(), Vec::new());
        while let Some(ty) = pending.pop().filter(|ty| limits::exceeded(ty, 0, needed.len()).is_none()) {
            if !seen.insert(ty.clone()) {
                continue;
            }
            let is_array = matches!(ty, Type::Array(..));
            pending.extend(ty.parts().iter().filter(|part| is_array || self.is_value_type(part)).cloned());
            pending.extend(self.scope.ingredients(&ty));
            if let Some(declaration) = self.scope.declaration(&ty) {
                let statics = declaration.statics.iter().map(|field| field.ty.substitute(ty.parts()).into_owned());
                pending.extend(statics.filter(|held| self.is_value_type(held)));
                pending.extend(self.named_by_wrappers(declaration, ty.parts()));
            }
            needed.push(ty);
        }
        needed
    }

    /// The generic arguments of the wrappers in a type's fields, and what the pointers in them point to.
    fn named_by_wrappers(&self, owner: &Declaration, arguments: &[Type]) -> Vec<Type> {
        let mut named = Vec::new();
        if owner.layout_kind() == LayoutKind::Auto || !self.rules.has(Quirk::WrappersArePrimitives) {
            return named;
        }
        // The runtime lays a generic type out over a placeholder for each reference. Case: `Cycles.Owner`.
        let shared =
            |it: &Type| if matches!(self.scope.storage(it), Storage::Reference) { Type::Object } else { it.clone() };
        let arguments: Vec<Type> = arguments.iter().map(shared).collect();
        for field in &owner.fields {
            let held = field.ty.substitute(&arguments);
            if !self.is_value_type(&held) || !self.shape(&held).is_ok_and(|shape| shape.traits.wraps.is_some()) {
                continue;
            }
            for argument in field.ty.parts() {
                argument.walk(&mut |part| named.push(part.substitute(&arguments).into_owned()));
            }
            if field.marshal.is_none_or(|it| it.native == Unmanaged::Struct) {
                named.extend(self.target_within(&held));
            }
        }
        named
    }

    /// What the pointer in a wrapper points to. The runtime does not look into a generic struct for one.
    /// Case: `Shrunk.HoldsGenericAroundPointer`.
    fn target_within(&self, wrapper: &Type) -> Option<Type> {
        match wrapper {
            Type::Pointer(_) => Some(target_of(wrapper).clone()),
            Type::Named(_, arguments) if arguments.is_empty() => {
                self.target_within(&self.scope.members(wrapper).pop()?.ty)
            }
            _ => None,
        }
    }

    /// A marshalled size that is too large keeps the type from loading.
    pub(in crate::predict) fn check_native_size(
        &self,
        declaration: &Declaration,
        arguments: &[Type],
    ) -> Result<(), Failure> {
        match self.marshal(declaration, &self.as_marshallers_see(arguments)) {
            Err(failure @ Failure::Refused(Rule::SizeOverflows, _)) => Err(failure),
            _ => Ok(()),
        }
    }
}

fn target_of(pointer: &Type) -> &Type {
    match pointer {
        Type::Pointer(target) => target_of(target),
        target => target,
    }
}
