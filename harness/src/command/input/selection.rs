//! The inputs' own types, and those that a command is about.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::model::{Name, Type};

#[derive(Default)]
pub struct Selection {
    /// The types that were asked for: those of `--type` and `--match`, or else all of the inputs' own.
    pub subjects: Vec<Type>,
    /// This many of the subjects were named one by one. They come first, in the order in which they are to be loaded.
    pub(super) named: usize,
    /// The inputs' own types.
    pub(super) own: Vec<Name>,
    /// For a name that several of them have, the qualified names of all but the first.
    pub(super) namesakes: FxHashMap<Name, Vec<Name>>,
    /// All that the inputs use.
    pub(super) instantiations: Vec<Type>,
    /// Those of them that are subjects for no other reason.
    pub in_use: FxHashSet<Type>,
    /// Those that would be subjects if they were not generic.
    pub(super) generic_types: Vec<Name>,
    pub static_classes: FxHashSet<Name>,
}

impl Selection {
    /// The types that `--type` named.
    pub fn named(&self) -> &[Type] {
        &self.subjects[..self.named]
    }

    /// The types that `--type` named before this one.
    pub fn named_before(&self, ty: &Type) -> &[Type] {
        &self.subjects[..self.named().iter().position(|subject| subject == ty).unwrap_or(0)]
    }
}
