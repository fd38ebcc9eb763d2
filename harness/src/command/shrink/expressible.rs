//! What C# can declare. A repro is shrunk only to that, so that it compiles.

use crate::model::{CharSet, Constraint, Declaration, Field, Kind, LayoutKind, Primitive, Scope, Storage, Type};

pub fn can_declare(scope: &Scope<'_>, declaration: &Declaration) -> bool {
    let (kind, owner) = (declaration.kind, Some(declaration));
    let is_allowed = |field: &Field| {
        field.offset.is_some() == (declaration.layout_kind() == LayoutKind::Explicit)
            && (kind == Kind::RefStruct || !is_byref_like(scope, &field.ty, owner))
            && (kind.is_struct() || !matches!(field.ty, Type::FixedBuffer(..)))
    };
    let base_is_abstract = declaration.base.iter().filter_map(|base| scope.declaration(base)).any(|it| it.is_abstract);
    let repeats_outer_parameters = scope.enclosing(declaration).is_none_or(|outer| {
        declaration.parameters.starts_with(&outer.parameters) && declaration.constraints.starts_with(&outer.constraints)
    });
    (declaration.inline_array.is_none() || kind.is_struct())
        && (!declaration.layout_kind().is_extended() || can_have_extended_layout(declaration))
        && (kind == Kind::Class || !(declaration.is_abstract || declaration.com_import))
        && repeats_outer_parameters
        && (declaration.is_abstract || !base_is_abstract)
        && declaration.fields.iter().all(is_allowed)
        && declaration.statics.iter().all(|field| !is_byref_like(scope, &field.ty, owner))
        && declaration.interface_arguments.iter().all(|ty| meets(scope, ty, &[], owner))
        && declaration.types().all(|ty| can_name(scope, ty, owner))
}

/// The attribute is for structs, and does not go with `StructLayout`.
fn can_have_extended_layout(declaration: &Declaration) -> bool {
    let Declaration { kind, pack, size, charset, .. } = *declaration;
    kind.is_struct() && (pack, size, charset) == (0, 0, CharSet::Ansi)
}

/// `owner` is the declaration whose generic parameters the type may use.
pub fn can_name(scope: &Scope<'_>, ty: &Type, owner: Option<&Declaration>) -> bool {
    let fits = match (ty, ty.parts()) {
        (Type::Named(name, _), [element]) if name.starts_with("System.") && name.contains(".Vector") => {
            matches!(element, Type::Primitive(number) if !matches!(number, Primitive::Bool | Primitive::Char))
        }
        (Type::Named(..), arguments) => arguments.iter().enumerate().all(|(index, argument)| {
            let constraints = scope.declaration(ty).and_then(|it| it.constraints.get(index));
            meets(scope, argument, constraints.map_or(&[], Vec::as_slice), owner)
        }),
        (Type::Array(..) | Type::ByRef(_), [target]) => !is_byref_like(scope, target, owner),
        _ => true,
    };
    fits && ty.parts().iter().all(|part| can_name(scope, part, owner))
}

fn meets(scope: &Scope<'_>, argument: &Type, constraints: &[Constraint], owner: Option<&Declaration>) -> bool {
    let is_nullable = matches!(argument, Type::Named(name, _) if name == "System.Nullable`1");
    let is_met = |constraint: &Constraint| match (constraint, scope.storage(argument)) {
        (Constraint::AllowsRefStruct | Constraint::Other, _) => true,
        (_, Storage::Invalid) => parameter_has(argument, *constraint, owner),
        (Constraint::Class, storage) => matches!(storage, Storage::Reference),
        (Constraint::Struct, storage) => !matches!(storage, Storage::Reference) && !is_nullable,
    };
    constraints.iter().all(is_met)
        && !matches!(argument, Type::Pointer(_) | Type::FunctionPointer(_))
        && (constraints.contains(&Constraint::AllowsRefStruct) || !is_byref_like(scope, argument, owner))
}

fn is_byref_like(scope: &Scope<'_>, ty: &Type, owner: Option<&Declaration>) -> bool {
    matches!(ty, Type::ByRef(_))
        || scope.declaration(ty).is_some_and(|it| it.kind == Kind::RefStruct)
        || parameter_has(ty, Constraint::AllowsRefStruct, owner)
}

fn parameter_has(ty: &Type, constraint: Constraint, owner: Option<&Declaration>) -> bool {
    let Type::Parameter(index) = ty else { return false };
    owner.and_then(|it| it.constraints.get(usize::from(*index))).is_some_and(|it| it.contains(&constraint))
}
