//! What the compilers need to know of a type, in order to lay out the types that hold it or derive from it.

use crate::model::Scope;
use crate::predict::place;

pub type Shape = place::Shape<Facts>;
pub type FieldShape = place::FieldShape<Facts>;
pub type UnplacedType<'a> = place::UnplacedType<'a, Facts>;

#[derive(Debug, Default)]
pub struct Facts {
    /// Its layout depends on a type from another assembly, which is not in the same composite image.
    pub depends_on_other_image: bool,
    /// Where it and the structs within it are declared, leaving out those that are promised never to change.
    pub images: Images,
    /// The size of the largest struct that is one of its own fields.
    pub largest_field: u64,
    /// It is `LayoutKind.Auto`, or has such a struct in its fields at any depth.
    pub is_or_holds_auto: bool,
    /// The offset of the last object reference in its own fields, at any depth.
    pub last_reference: Option<u64>,
}

/// Some ReadyToRun images, of which only one can be named.
#[derive(Clone, Copy, Debug, Default)]
pub enum Images {
    #[default]
    None,
    /// The image of the declaration that has this number.
    One(usize),
    Several,
}

impl Images {
    pub fn and(self, other: Self, scope: &Scope<'_>) -> Self {
        match (self, other) {
            (Self::None, images) | (images, Self::None) => images,
            (Self::One(first), Self::One(second))
                if scope.numbered(first).shares_image_with(scope.numbered(second)) =>
            {
                self
            }
            _ => Self::Several,
        }
    }
}
