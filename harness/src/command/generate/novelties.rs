//! The public structs that a release adds or changes, and a type to hold each.

use compact_str::format_compact;

use super::framework::are_alike;
use crate::model::{Constraint, Declaration, Field, Kind, Name, Primitive, Scope, Storage, Type};

/// The attributes and enum values that random types can have, of those that came after .NET Core 3.1.
pub const MARKS: [&str; 8] = [
    "System.Reflection.GenericParameterAttributes.AllowByRefLike",
    "System.Reflection.TypeAttributes.ExtendedLayout",
    "System.Runtime.CompilerServices.DisableRuntimeMarshallingAttribute",
    "System.Runtime.CompilerServices.InlineArrayAttribute",
    "System.Runtime.InteropServices.ExtendedLayoutAttribute",
    "System.Runtime.InteropServices.ExtendedLayoutKind.CStruct",
    "System.Runtime.InteropServices.ExtendedLayoutKind.CUnion",
    "System.Runtime.InteropServices.LayoutKind.Extended",
];

/// Those of the `public` types of `after` that `before` lacks, or declares otherwise.
pub fn structs<'a>(before: &Scope<'_>, after: &Scope<'a>, public: &[Name]) -> Vec<&'a Declaration> {
    let is_novel = |new: &&Declaration| before.get(&new.name).is_none_or(|old| !are_alike((before, old), (after, new)));
    public.iter().filter_map(|name| after.get(name)).filter(|it| it.kind.is_struct()).filter(is_novel).collect()
}

/// The type itself, or a plain instantiation of it. There is none if we cannot tell which arguments would do.
pub fn closed(declaration: &Declaration) -> Option<Type> {
    let argument = |constraints: &Vec<Constraint>| match constraints {
        _ if constraints.contains(&Constraint::Other) => None,
        _ if constraints.contains(&Constraint::Class) => Some(Type::Object),
        _ => Some(Primitive::Int.into()),
    };
    Some(Type::Named(declaration.name.clone(), declaration.constraints.iter().map(argument).collect::<Option<_>>()?))
}

/// Its layout shows the struct's alignment and its size.
pub fn holder(held: &Declaration) -> Option<Declaration> {
    let ty = closed(held)?;
    let name = held.name.replace(|letter: char| !letter.is_ascii_alphanumeric(), "_");
    let fields =
        vec![Field::new("Before", Primitive::Byte), Field::new("Value", ty), Field::new("After", Primitive::Byte)];
    Some(Declaration { fields, ..Declaration::new(format_compact!("Holds.{name}"), held.kind) })
}

/// A plain struct with the same fields, for a runtime that lacks this one. It has to be made of numbers and references.
pub fn stand_in(scope: &Scope<'_>, new: &Declaration) -> Option<Declaration> {
    let plain_field = |field: &Field| {
        let ty = match scope.storage(&field.ty) {
            Storage::Scalar(number) => number.into(),
            Storage::Reference => Type::Object,
            _ => return None,
        };
        Some(Field { ty, ..field.clone() })
    };
    let Declaration { layout, pack, size, charset, .. } = *new;
    let fields = new.fields.iter().map(plain_field).collect::<Option<_>>()?;
    let is_plain = new.kind == Kind::Struct
        && new.parameters.is_empty()
        && new.enclosing_name().is_none()
        && new.inline_array.is_none();
    is_plain.then(|| Declaration {
        layout,
        pack,
        size,
        charset,
        fields,
        ..Declaration::new(new.name.clone(), Kind::Struct)
    })
}
