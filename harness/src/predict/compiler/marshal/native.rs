//! The struct that ilc makes up for a type, with the type's fields in their native forms.

use std::rc::Rc;

use crate::predict::blittability::Blocker;
use crate::predict::compiler::facts::Shape;
use crate::predict::failure::Failure;
use crate::predict::rule::Rule;

pub struct NativeType {
    pub shape: Rc<Shape>,
    /// The rule behind the size of each field.
    pub rules: Vec<Rule>,
    /// Why it cannot be marshalled. A field that has no native form stays as it is in memory.
    pub invalid: Option<Failure>,
    /// Why converting it throws, although it may have a marshalled layout.
    pub inconvertible: Option<Failure>,
    /// The bytes that each field takes.
    pub sizes: Vec<u64>,
    /// What keeps it from being blittable, but for a base class.
    pub blocker: Option<Blocker>,
}
