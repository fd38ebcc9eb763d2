//! The types that have to load for a type to load, although its layout does not depend on them.
//!
//! They may lead back to the type, so they are only listed as it is laid out. [`super::complete`] loads them later.

use super::declared::DeclaredType;
use super::self_reference;
use crate::model::{Declaration, Kind, Scope, Storage, Type};
use crate::predict::failure::Failure;
use crate::predict::place::{FieldShape, UnplacedType};
use crate::predict::quirk::Quirk;
use crate::predict::rule::Rule;
use crate::predict::rules::Rules;

#[derive(Debug, Default)]
pub struct Dependencies {
    /// The generic arguments that no field of it holds.
    pub arguments: Vec<Type>,
    /// The stand-ins for its fields, as [`self_reference`] describes them.
    pub stand_ins: Vec<Type>,
    /// The structs in its static fields, and the generic arguments of its interfaces and of its enums.
    pub statics_and_interfaces: Vec<Type>,
    /// For an instantiation, its generic definition.
    pub definition: Option<Type>,
    /// The types that enclose the nested types that it uses.
    pub enclosing: Vec<Type>,
    /// Where the loader keeps the dependencies of its struct fields and its base class.
    pub of_base_and_fields: Vec<usize>,
}

/// How far a type has been loaded. Each level includes those before it.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub enum LoadLevel {
    LaidOut,
    /// Its `arguments` and `stand_ins` load.
    Arguments,
    /// Its `statics_and_interfaces` load.
    Statics,
    /// Its `definition` and `enclosing` load. The runtime needs those to check constraints and access.
    FullyLoaded,
}

impl Dependencies {
    /// Those that a type has beyond what its base class and its fields have. Most types have none.
    pub fn own<F>(
        scope: &Scope<'_>,
        ty: DeclaredType<'_>,
        unplaced: &UnplacedType<'_, F>,
    ) -> Result<Option<Self>, Failure> {
        let declaration = ty.declaration;
        if is_plain(declaration) {
            return Ok(None);
        }
        let mut own = Self {
            stand_ins: self_reference::stand_ins_of_declared(scope, ty),
            statics_and_interfaces: static_structs(scope, ty)?,
            ..Self::default()
        };
        // Case: `Shrunk.InterfaceOverTooLarge`.
        for argument in &declaration.interface_arguments {
            own.statics_and_interfaces.push(argument.substitute(ty.arguments).into_owned());
        }
        // An enum that is nested in a generic type has that type's arguments. Case: `Cycles.HoldsEnumOverUnloadable`.
        for (field, _) in unplaced.declared_fields().filter(|(_, shape)| matches!(shape, FieldShape::Scalar(_))) {
            for argument in field.ty.parts() {
                own.statics_and_interfaces.push(argument.substitute(ty.arguments).into_owned());
            }
        }
        if ty.is_definition() {
            own.enclosing = enclosing_types(scope, declaration, unplaced.rules);
        } else {
            own.arguments = unheld_arguments(ty, unplaced);
            // The core library's definitions are known to load. Case: `Shrunk.OverHugeDefinition`.
            own.definition = declaration.core_name().is_none().then(|| declaration.open_type());
        }
        Ok((!own.is_empty()).then_some(own))
    }

    fn is_empty(&self) -> bool {
        let lists = [&self.arguments, &self.stand_ins, &self.statics_and_interfaces, &self.enclosing];
        self.definition.is_none() && lists.iter().all(|types| types.is_empty())
    }
}

/// A quick test that spares most types the search: nothing in it is generic, nested or static.
fn is_plain(declaration: &Declaration) -> bool {
    let is_plain_type = |ty: &Type| match ty {
        Type::Named(name, arguments) => arguments.is_empty() && !is_nested(name),
        _ => true,
    };
    declaration.parameters.is_empty()
        && declaration.statics.is_empty()
        && declaration.interface_arguments.is_empty()
        && declaration.base.as_ref().is_none_or(is_plain_type)
        && declaration.fields.iter().all(|field| is_plain_type(&field.ty))
}

fn is_nested(name: &str) -> bool {
    name.bytes().any(|letter| letter == b'+')
}

fn unheld_arguments<F>(ty: DeclaredType<'_>, unplaced: &UnplacedType<'_, F>) -> Vec<Type> {
    let is_held = |index: u16| {
        let mut fields = unplaced.declared_fields();
        fields.any(|(field, shape)| shape.as_struct().is_some() && field.ty == Type::Parameter(index))
    };
    let mut unheld = Vec::new();
    for (index, argument) in (0..).zip(ty.arguments) {
        let always_loads = matches!(argument, Type::Primitive(_) | Type::Object | Type::String | Type::Parameter(_));
        if !always_loads && !is_held(index) {
            unheld.push(argument.clone());
        }
    }
    unheld
}

/// Case: `Cycles.StaticOfUnloadable`.
fn static_structs(scope: &Scope<'_>, ty: DeclaredType<'_>) -> Result<Vec<Type>, Failure> {
    let mut structs = Vec::new();
    for field in &ty.declaration.statics {
        let held = field.ty.substitute(ty.arguments);
        match scope.storage(&held) {
            Storage::Struct(declaration) if declaration.kind != Kind::RefStruct => structs.push(held.into_owned()),
            Storage::Struct(_) | Storage::ByRef => {
                return Err(Failure::of_field(Rule::StrayRef, ty.declaration, &field.name));
            }
            _ => {}
        }
    }
    Ok(structs)
}

/// The runtime checks that a type may access its base class, its struct fields and their generic arguments. For one
/// of those that is nested, this loads the types that enclose it. Case: `Shrunk.HoldsNestedInUnloadable`.
fn enclosing_types(scope: &Scope<'_>, declaration: &Declaration, rules: Rules) -> Vec<Type> {
    let is_checked_base =
        |member: &Type| declaration.base.as_ref() == Some(member) && !is_com_object(scope, declaration, rules);
    let is_checked = |member: &Type| scope.is_struct(member) || is_checked_base(member);
    let mut enclosing = Vec::new();
    for member in declaration.types() {
        member.walk(&mut |part| {
            if matches!(part, Type::Named(name, _) if is_nested(name)) && is_checked(member) {
                enclosing.extend(scope.enclosing_types(part));
            }
        });
    }
    enclosing
}

/// Such a class derives from `__ComObject`, which is not public, so its access to its base class goes unchecked.
/// Cases: `Shrunk.BelowNestedComImport`, `Shrunk.BelowNestedComObject`.
fn is_com_object(scope: &Scope<'_>, declaration: &Declaration, rules: Rules) -> bool {
    rules.has(Quirk::ComObjectBase) && scope.ancestry(&declaration.open_type()).any(|(_, class)| class.com_import)
}
