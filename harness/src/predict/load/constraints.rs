//! Checks generic arguments against the constraints of their parameters.

use super::declared::DeclaredType;
use crate::model::{Constraint, Kind, Scope, Storage, Type};
use crate::predict::failure::Failure;
use crate::predict::quirk::Quirk;
use crate::predict::rule::Rule;
use crate::predict::rules::Rules;

/// Cases: `Shrunk.OverRefStruct`, `Shrunk.OverForbiddenRefStruct`.
pub fn check(scope: &Scope<'_>, rules: Rules, ty: DeclaredType<'_>) -> Result<(), Failure> {
    // A declaration that lists no constraints at all takes any argument.
    const ANY: &[Constraint] = &[Constraint::AllowsRefStruct];
    for (index, argument) in ty.arguments.iter().enumerate() {
        let constraints = ty.declaration.constraints.get(index).map_or(ANY, Vec::as_slice);
        if !meets(scope, rules, argument, constraints) {
            return Err(Failure::Refused(Rule::BadArgument, argument.metadata_name().into()));
        }
    }
    Ok(())
}

fn meets(scope: &Scope<'_>, rules: Rules, argument: &Type, constraints: &[Constraint]) -> bool {
    let has = |constraint: Constraint| constraints.contains(&constraint);
    match scope.storage(argument) {
        Storage::Invalid => true,
        Storage::Reference => !has(Constraint::Struct),
        _ if has(Constraint::Class) => false,
        Storage::Struct(it) if it.kind == Kind::RefStruct => {
            has(Constraint::AllowsRefStruct) && rules.has(Quirk::RefStructArguments)
        }
        Storage::Struct(it) if it.core_name() == Some("System.Nullable`1") => !has(Constraint::Struct),
        _ => true,
    }
}
