//! Marshalling loads what a pointer leads to, which loading its owner does not, and throws if that fails.

use super::super::shape::Failure;
use super::super::{Predictor, Quirk, Rule};
use crate::model::{Storage, Type};

/// Why working out a marshalled layout throws. A blittable type is mostly spared that work.
#[derive(Clone, Debug, Default)]
pub(super) struct Throws {
    pub itself: Option<Failure>,
    /// For the type, or for any that is embedded in it.
    pub within: Option<Failure>,
}

impl Throws {
    pub fn add(&mut self, other: Self) {
        self.itself = self.itself.take().or(other.itself);
        self.within = self.within.take().or(other.within);
    }
}

impl Predictor<'_> {
    /// Cases: `Shrunk.PointsToUnloadable`, `Shrunk.HoldsRefToUnloadable`.
    pub(super) fn field_throws(&self, ty: &Type, form: Option<Rule>) -> Throws {
        if self.rules.has(Quirk::OldFieldMarshallers) {
            return Throws::default();
        }
        if let Some(embedded) = form.and_then(|form| self.embedded_type(ty, form)) {
            return self.embedded_throws(embedded);
        }
        let is_struct = |ty: &Type| matches!(self.scope.storage(ty), Storage::Struct(_));
        // A MarshalAs that does not suit the pointer is noticed first. Case: `Shrunk.HoldsPointerAsString`.
        let loads_whole = form.is_some() && self.rules.has(Quirk::PointerFieldsLoadWhole);
        let failure = match (ty, form) {
            (Type::Pointer(target), _) if !is_struct(target) && !loads_whole => None,
            (Type::Pointer(_) | Type::ByRef(_), _) => self.refusal(ty),
            (Type::Named(..), Some(Rule::NativeAsIs)) if is_struct(ty) => {
                self.wrapped_pointer(ty).and_then(|pointer| self.refusal(&pointer))
            }
            _ => None,
        };
        Throws { itself: failure.clone(), within: failure }
    }

    fn embedded_throws(&self, ty: &Type) -> Throws {
        let is_spared = self.shape(ty).is_ok_and(|shape| shape.traits.blittable);
        let Throws { itself, within } = self.native(ty).map(|native| native.throws.clone()).unwrap_or_default();
        Throws { itself: itself.filter(|_| !is_spared), within }
    }

    /// A target that is not at hand most likely loads, and the layout does not depend on it.
    fn refusal(&self, pointer: &Type) -> Option<Failure> {
        self.load_named(pointer).err().filter(|failure| matches!(failure, Failure::Refused(..)))
    }
}
