//! What C# can declare. A repro is shrunk only to that, so that it compiles.

mod relations;

pub use self::relations::can_override;
use crate::model::{CharSet, Constraint, Declaration, Field, Kind, LayoutKind, Name, Primitive, Scope, Storage, Type};

pub fn can_declare(scope: &Scope<'_>, declaration: &Declaration) -> bool {
    let overrides = |name: &Name| declaration.overrides.iter().any(|it| it.method == *name);
    can_declare_but_for_overrides(scope, declaration)
        && can_override(scope, declaration)
        && scope.to_implement(declaration).iter().all(overrides)
}

pub fn can_declare_but_for_overrides(scope: &Scope<'_>, declaration: &Declaration) -> bool {
    if !declaration.oddities.is_empty()
        || !(declaration.pack == 0 || (declaration.pack.is_power_of_two() && declaration.pack <= 128))
    {
        return false;
    }
    let (kind, owner) = (declaration.kind, Some(declaration));
    let is_allowed = |field: &Field| {
        field.offset.is_some() == (declaration.layout_kind() == LayoutKind::Explicit)
            && (kind == Kind::RefStruct || !is_byref_like(scope, &field.ty, owner))
            && (kind.is_struct() || !matches!(field.ty, Type::FixedBuffer(..)))
    };
    // No declaration has the abstract methods of the framework's classes.
    let has_unknown_methods = |class: &Declaration| class.is_abstract && class.is_framework();
    let must_be_abstract =
        declaration.base.iter().flat_map(|base| scope.ancestry(base)).any(|(_, it)| has_unknown_methods(it));
    let repeats_outer_parameters = scope.enclosing(declaration).is_none_or(|outer| {
        declaration.parameters.starts_with(&outer.parameters)
            && declaration.constraints.starts_with(&outer.constraints)
            && declaration.bounds.starts_with(&outer.bounds)
    });
    (declaration.inline_array.is_none() || kind.is_struct())
        && (!declaration.layout_kind().is_extended() || can_have_extended_layout(declaration))
        && (kind == Kind::Class || !(declaration.is_abstract || declaration.com_import))
        && repeats_outer_parameters
        && (declaration.is_abstract || !must_be_abstract)
        && declaration.fields.iter().all(is_allowed)
        && declaration.statics.iter().all(|field| !is_byref_like(scope, &field.ty, owner))
        && declaration.interface_arguments.iter().all(|ty| meets(scope, ty, &[], owner))
        && declaration.all_types().all(|ty| can_name(scope, ty, owner))
        && (kind != Kind::Enum || is_plain_enum(declaration))
        && relations::can_relate(scope, declaration)
}

fn is_plain_enum(declaration: &Declaration) -> bool {
    use Primitive::*;
    let is_integer =
        |it: &Field| matches!(it.ty, Type::Primitive(SByte | Byte | Short | UShort | Int | UInt | Long | ULong));
    !declaration.has_layout() && declaration.fields.iter().all(is_integer)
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
    fits && scope.meets_bounds(ty, owner) && ty.parts().iter().all(|part| can_name(scope, part, owner))
}

fn meets(scope: &Scope<'_>, argument: &Type, constraints: &[Constraint], owner: Option<&Declaration>) -> bool {
    let is_nullable = matches!(argument, Type::Named(name, _) if name == "System.Nullable`1");
    let is_met = |constraint: &Constraint| match (constraint, scope.storage(argument)) {
        (Constraint::AllowsRefStruct | Constraint::In | Constraint::Out | Constraint::Other, _) => true,
        (_, Storage::Invalid) => parameter_has(argument, *constraint, owner),
        (Constraint::Class, storage) => matches!(storage, Storage::Reference),
        (Constraint::Struct, storage) => !matches!(storage, Storage::Reference) && !is_nullable,
        (Constraint::Unmanaged, storage) => matches!(storage, Storage::Scalar(_)),
        // A class that is written from its declaration has no constructor.
        (Constraint::New, storage) => !matches!(storage, Storage::Reference) || *argument == Type::Object,
    };
    constraints.iter().all(is_met)
        && !matches!(argument, Type::Pointer(_) | Type::FunctionPointer(_))
        && !relations::has_static_virtual_method(scope, argument)
        && (constraints.contains(&Constraint::AllowsRefStruct) || !is_byref_like(scope, argument, owner))
}

fn is_byref_like(scope: &Scope<'_>, ty: &Type, owner: Option<&Declaration>) -> bool {
    matches!(ty, Type::ByRef(_))
        || scope.declaration(ty).is_some_and(|it| it.kind == Kind::RefStruct)
        || parameter_has(ty, Constraint::AllowsRefStruct, owner)
}

fn parameter_has(ty: &Type, constraint: Constraint, owner: Option<&Declaration>) -> bool {
    let Type::Parameter(index) = ty else { return false };
    owner.is_some_and(|it| it.has_constraint(*index, constraint))
}
