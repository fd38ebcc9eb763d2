//! Refuses the types that need themselves in order to load.
//!
//! Before CoreCLR lays a type out, it loads every struct that is named in its base class and in its struct fields.
//! That includes generic arguments, even those that nothing holds. If this leads back to the type, it does not load:
//!
//! ```csharp
//! struct Left { Handle<Right> Other; }
//! struct Right { Handle<Left> Other; }
//! ```
//!
//! The runtime does not follow classes or arrays. Nor does it follow the arguments that it was given for the type
//! itself, which are loaded already. So the declarations alone decide, whichever type is loaded first.

use std::rc::Rc;

use super::facts::Shape;
use super::marshal::registers;
use super::state::Loader;
use crate::model::{Declaration, Scope, Type, walk};
use crate::predict::failure::Failure;
use crate::predict::load::self_reference::{self_naming_within, stand_ins};
use crate::predict::load::{DeclaredType, complete};
use crate::predict::quirk::Quirk;
use crate::predict::rule::Rule;

/// Refuses a declaration that is in a cycle, or leads to one, and names the field that does.
pub fn check(loader: &mut Loader<'_>, declaration: &Declaration) -> Result<(), Failure> {
    // Every cycle passes through a static field or a generic argument, so a type with neither need not start a search.
    // If it is in a cycle, it holds or derives from a type that does, and is refused along with that.
    let may_close_a_cycle = !declaration.statics.is_empty() || declaration.types().any(|ty| !ty.parts().is_empty());
    if may_close_a_cycle { follow(loader, declaration) } else { Ok(()) }
}

/// A struct that names itself has a size before its fields' real types are loaded, so those can name a generic struct
/// that holds it. That one is refused if the runtime looks into its fields as it lays it out.
/// Cases: `Defects.NeedsSmallHolder`, `Defects.NeedsExtendedHolder`.
pub fn check_holder(loader: &mut Loader<'_>, holder: DeclaredType<'_>, shape: &Shape) -> Result<(), Failure> {
    let scope = loader.scope;
    let is_looked_into = holder.declaration.layout_kind().is_extended()
        || (registers::is_small_struct(shape) && loader.rules.has(Quirk::SmallHolderRefused));
    if !is_looked_into || !holder.arguments.iter().any(|argument| scope.is_struct(argument)) {
        return Ok(());
    }
    let ty = holder.to_type();
    if self_naming_within(scope, &ty).any(|held| needs(scope, &held, &ty) && !has_refused_stand_in(loader, &held)) {
        return Err(Failure::of_type(Rule::NeedsItself, holder.declaration));
    }
    Ok(())
}

/// Then the runtime never comes to the real types, and throws for the stand-in. Case: `Cycles.RefusedOverStandIn`.
fn has_refused_stand_in(loader: &mut Loader<'_>, owner: &Type) -> bool {
    stand_ins(loader.scope, owner).iter().any(|it| complete::refusal_to_lay_out(loader, it).is_some())
}

/// Whether struct fields and generic arguments that are structs lead from the fields of `owner` to `needed`. Only types
/// over `owner` count, since any other is loaded before it. Case: `Defects.ExtendedHolderInArgument`.
fn needs(scope: &Scope<'_>, owner: &Type, needed: &Type) -> bool {
    let is_over_owner = |ty: &Type| scope.is_struct(ty) && is_over(ty, owner);
    let mut reached =
        walk::within_limits(scope.base_and_structs(owner).into_iter().filter(is_over_owner), |ty, next| {
            next.extend(scope.base_and_structs(ty).into_iter().chain(ty.parts().to_vec()).filter(is_over_owner));
        });
    reached.any(|ty| ty == *needed)
}

fn is_over(ty: &Type, argument: &Type) -> bool {
    ty.parts().iter().any(|part| part == argument || is_over(part, argument))
}

/// Whether [`check`] has named one of the declaration's own static fields.
pub fn is_of_static_field(failure: &Failure, declaration: &Declaration) -> bool {
    let Failure::Refused(_, culprit) = failure else { return false };
    declaration.statics.iter().any(|field| *culprit == format!("{}.{}", declaration.name, field.name))
}

fn follow(loader: &mut Loader<'_>, declaration: &Declaration) -> Result<(), Failure> {
    // All instantiations share one answer, so the key is the declaration's number alone. `object` adds nothing to it.
    let key = (loader.scope.number(declaration), &Type::Object);
    loader.once(
        |state| &mut state.engine.cycle_checks,
        key,
        || Failure::of_type(Rule::NeedsItself, declaration),
        |loader| follow_members(loader, declaration).map(Rc::new),
    )?;
    Ok(())
}

fn follow_members(loader: &mut Loader<'_>, declaration: &Declaration) -> Result<(), Failure> {
    let scope = loader.scope;
    let blame = |field: &str, failure: Failure| match failure {
        Failure::Refused(rule, _) => Failure::of_field(rule, declaration, field),
        other => other,
    };
    if let Some(base) = &declaration.base
        && let Some(of_base) = scope.declaration(base)
    {
        follow_type(loader, base, of_base, None)?;
    }
    // Cases: `Cycles.Tree`, `Cycles.Left`.
    let allowed = loader.rules.has(Quirk::StructNamesItself).then_some(declaration);
    for field in &declaration.fields {
        if let Some(held) = value_type(scope, &field.ty) {
            follow_type(loader, &field.ty, held, allowed).map_err(|failure| blame(&field.name, failure))?;
        }
    }
    // Cases: `Cycles.Colour`, `Cycles.Origin`.
    if loader.rules.has(Quirk::StaticsLoadFirst) {
        for field in declaration.statics.iter().filter(|field| !declaration.is(&field.ty)) {
            if let Some(held) = value_type(scope, &field.ty) {
                follow_type(loader, &field.ty, held, None).map_err(|failure| blame(&field.name, failure))?;
            }
        }
    }
    Ok(())
}

/// `declaration` is that of `ty`. `allowed` is the struct that may name itself in a generic argument here, as long as
/// `ty` does not hold it.
fn follow_type(
    loader: &mut Loader<'_>,
    ty: &Type,
    declaration: &Declaration,
    allowed: Option<&Declaration>,
) -> Result<(), Failure> {
    let scope = loader.scope;
    for argument in ty.parts() {
        let Some(of_argument) = value_type(scope, argument) else { continue };
        match allowed.filter(|owner| owner.is(argument)) {
            // Case: `Cycles.HeldWithin`.
            Some(owner) if holds(scope, ty, argument) => return Err(Failure::of_type(Rule::NeedsItself, owner)),
            Some(_) => {}
            None => follow_type(loader, argument, of_argument, allowed)?,
        }
    }
    follow(loader, declaration)
}

fn value_type<'a>(scope: &Scope<'a>, ty: &Type) -> Option<&'a Declaration> {
    scope.declaration(ty).filter(|declaration| declaration.kind.is_value_type())
}

/// Whether `part` lies by value within `whole`, at any depth.
fn holds(scope: &Scope<'_>, whole: &Type, part: &Type) -> bool {
    walk::within_limits([whole.clone()], |ty, next| next.extend(scope.base_and_structs(ty))).any(|held| held == *part)
}
