//! Follows an engine's verdict that a type is not blittable down to the field that is the cause.

use super::failure::Failure;
use crate::model::{Field, Name, Primitive, Scope, Storage, Type, Unmanaged};

/// Generic structs that no parameter can have, although a field can.
pub(super) const FIELDS_ONLY: [&str; 8] = [
    "System.Nullable`1",
    "System.Span`1",
    "System.ReadOnlySpan`1",
    "System.Numerics.Vector`1",
    "System.Runtime.Intrinsics.Vector64`1",
    "System.Runtime.Intrinsics.Vector128`1",
    "System.Runtime.Intrinsics.Vector256`1",
    "System.Runtime.Intrinsics.Vector512`1",
];

/// The part of one declaration that keeps it from being blittable.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Blocker {
    AutoLayout,
    BaseClass,
    /// The first such field among the type's own, by position.
    Field(usize),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Blittability {
    Blittable,
    /// The path leads to a field through the structs that hold it. It is empty if the type itself is the cause.
    Not {
        path: Vec<Name>,
        cause: Unblittable,
    },
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Unblittable {
    /// This struct, class or base class is `LayoutKind.Auto`.
    AutoLayout(Type),
    Bool,
    Char,
    Reference,
    ByRef,
    MarshalAs(Unmanaged),
    /// A field of this type is not passed as it is, whatever lies within it: a `decimal`, for one.
    Converted(Type),
}

/// `blocker_of` is the engine's verdict on one class or struct.
pub(super) fn find(
    scope: &Scope<'_>,
    ty: &Type,
    mut blocker_of: impl FnMut(&Type) -> Result<Option<Blocker>, Failure>,
) -> Result<Blittability, Failure> {
    let (mut path, mut ty) = (Vec::new(), ty.clone());
    let cause = loop {
        match (blocker_of(&ty)?, scope.declaration(&ty), scope.base(&ty)) {
            (None, ..) if path.is_empty() => return Ok(Blittability::Blittable),
            (None, ..) => break Unblittable::Converted(ty),
            (Some(Blocker::BaseClass), _, Some(base)) => ty = base.into_owned(),
            (Some(Blocker::Field(index)), Some(declaration), _) => {
                let field = &declaration.fields[index];
                path.push(field.name.clone());
                ty = field.ty.substitute(ty.parts()).into_owned();
                if let Some(cause) = cause_in_field(scope, field, &ty) {
                    break cause;
                }
            }
            _ => break Unblittable::AutoLayout(ty),
        }
    };
    Ok(Blittability::Not { path, cause })
}

/// For a field that is known not to be blittable. There is none if the cause has to be looked for within its struct.
fn cause_in_field(scope: &Scope<'_>, field: &Field, ty: &Type) -> Option<Unblittable> {
    Some(match (scope.storage(ty), field.marshal.map(|marshal| marshal.native)) {
        (Storage::Reference, _) => Unblittable::Reference,
        (Storage::ByRef, _) => Unblittable::ByRef,
        (Storage::Scalar(Primitive::Bool) | Storage::Buffer(Primitive::Bool, _), _) => Unblittable::Bool,
        (Storage::Scalar(Primitive::Char) | Storage::Buffer(Primitive::Char, _), None) => Unblittable::Char,
        (Storage::Struct(_), None | Some(Unmanaged::Struct)) => return None,
        (_, Some(native)) => Unblittable::MarshalAs(native),
        (_, None) => Unblittable::Converted(ty.clone()),
    })
}
