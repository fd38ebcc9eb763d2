//! C#'s rules for interfaces, constraints, variance and methods. Where they are intricate, these allow a little less.

use itertools::Itertools;

use crate::model::Constraint::{self, Class, In, New, Out, Struct, Unmanaged};
use crate::model::{Declaration, Dispatch, Kind, Method, Overrider, Scope, Type, walk};

pub fn can_relate(scope: &Scope<'_>, declaration: &Declaration) -> bool {
    let has_variance = declaration.constraints.iter().flatten().any(|it| matches!(it, In | Out));
    (0..declaration.constraints.len() as u16).all(|parameter| can_constrain(scope, declaration, parameter))
        && declaration.methods.iter().all(|method| can_introduce(scope, declaration, method))
        && declaration.interfaces.iter().all_unique()
        && !may_unify(&scope.own_interfaces(declaration))
        && (!has_variance || is_variance_valid(scope, declaration))
}

pub fn can_override(scope: &Scope<'_>, declaration: &Declaration) -> bool {
    let overriders = scope.overriders(declaration);
    overriders.iter().all(|Overrider { method, overridden, is_of_interface, is_implicit, is_covariant }| {
        let is_interface = declaration.kind == Kind::Interface;
        let may_be_abstract = if *is_of_interface { is_interface } else { declaration.is_abstract };
        let is_only_one = || overriders.iter().filter(|it| it.method.name == method.name).count() == 1;
        let narrows = || {
            let wider = overridden.method.substitute(overridden.owner.parts()).result;
            method.result.as_ref().zip(wider).is_some_and(|(narrower, wider)| {
                is_reference(scope, narrower, declaration) && scope.converts(narrower, &wider, Some(declaration))
            })
        };
        (method.dispatch != Dispatch::Abstract || may_be_abstract)
            && (!is_implicit || (!is_interface && method.generic.is_none() && is_only_one()))
            && (!is_covariant || narrows())
    })
}

/// Such an interface cannot be a generic argument.
pub fn has_static_virtual_method(scope: &Scope<'_>, ty: &Type) -> bool {
    let has_one = |it: &Declaration| it.methods.iter().any(|it| it.is_static && it.dispatch != Dispatch::Direct);
    scope.is_interface(ty) && scope.supertypes(ty).iter().filter_map(|it| scope.declaration(it)).any(has_one)
}

fn is_reference(scope: &Scope<'_>, ty: &Type, owner: &Declaration) -> bool {
    let Type::Parameter(parameter) = *ty else { return scope.is_reference(ty) };
    let is_class = |bound: &Type| scope.declaration(bound).is_some_and(|it| it.kind == Kind::Class);
    owner.has_constraint(parameter, Class) || owner.bounds_of(parameter).any(is_class)
}

fn can_constrain(scope: &Scope<'_>, owner: &Declaration, parameter: u16) -> bool {
    let flags = &owner.constraints[usize::from(parameter)];
    let of_kind = flags.iter().filter(|it| matches!(it, Class | Struct | Unmanaged | New)).count();
    let not_interfaces = owner.bounds_of(parameter).filter(|bound| !scope.is_interface(bound)).count();
    let parameters_above = |own: u16| {
        owner.bounds_of(own).filter_map(|bound| if let Type::Parameter(other) = *bound { Some(other) } else { None })
    };
    of_kind + not_interfaces <= 1
        // A class has to come first.
        && owner.bounds_of(parameter).skip(1).all(|bound| scope.is_interface(bound))
        && owner.bounds_of(parameter).all_unique()
        && owner.bounds_of(parameter).all(|bound| can_be_bound(scope, owner, bound))
        && walk::depth_first(parameters_above(parameter), |&it, next| next.extend(parameters_above(it))).all(|it| it != parameter)
}

fn can_be_bound(scope: &Scope<'_>, owner: &Declaration, ty: &Type) -> bool {
    match *ty {
        Type::Parameter(parameter) => {
            !owner.has_constraint(parameter, Struct) && !owner.has_constraint(parameter, Unmanaged)
        }
        _ => scope.declaration(ty).is_some_and(|it| matches!(it.kind, Kind::Class | Kind::Interface)),
    }
}

fn can_introduce(scope: &Scope<'_>, owner: &Declaration, method: &Method) -> bool {
    let may_dispatch = match (owner.kind, method.dispatch) {
        (Kind::Interface, _) | (_, Dispatch::Direct) => true,
        (Kind::Class, dispatch) => !method.is_static && (dispatch == Dispatch::Virtual || owner.is_abstract),
        _ => false,
    };
    may_dispatch && method.generic.iter().all(|bound| *bound == Type::Object || can_be_bound(scope, owner, bound))
}

/// Whether some arguments might make two of the interfaces the same.
fn may_unify(interfaces: &[Type]) -> bool {
    interfaces.iter().tuple_combinations().any(|pair| match pair {
        (Type::Named(first, _), Type::Named(second, _)) => {
            first == second && (pair.0.has_parameter() || pair.1.has_parameter())
        }
        _ => false,
    })
}

fn is_variance_valid(scope: &Scope<'_>, interface: &Declaration) -> bool {
    let is_valid = |ty: &Type, direction: Constraint| goes_only(scope, interface, ty, Some(direction));
    let mut checked = interface.methods.iter().filter(|it| !it.is_static || it.dispatch != Dispatch::Direct);
    interface.kind == Kind::Interface
        && interface.interfaces.iter().all(|ty| is_valid(ty, Out))
        && checked.all(|method| {
            method.result.iter().all(|ty| is_valid(ty, Out))
                && method.parameters.iter().chain(&method.generic).all(|ty| is_valid(ty, In))
        })
}

/// Whether each variant parameter in a type goes its own way, if the type goes `In`, `Out` or, with neither, both ways.
fn goes_only(scope: &Scope<'_>, owner: &Declaration, ty: &Type, direction: Option<Constraint>) -> bool {
    let variance =
        |of: &Declaration, parameter: u16| [In, Out].into_iter().find(|&it| of.has_constraint(parameter, it));
    if let Type::Parameter(parameter) = *ty {
        return variance(owner, parameter).is_none_or(|own| Some(own) == direction);
    }
    (0..).zip(ty.parts()).all(|(parameter, argument)| {
        let of_parameter = scope.declaration(ty).and_then(|generic| variance(generic, parameter));
        let direction = direction.zip(of_parameter).map(|(outer, inner)| if outer == inner { Out } else { In });
        goes_only(scope, owner, argument, direction)
    })
}
