//! What a type inherits: its supertypes, the constraints that it meets, and the methods that it overrides.

use std::collections::BTreeSet;

use serde::Serialize;

use super::declaration::{Declaration, Kind};
use super::members::{Dispatch, Method, Override, OverrideStyle};
use super::scope::Scope;
use super::types::{Name, Type};
use super::walk;

/// A virtual method, with the signature that it has in the definition of its owner.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Inherited {
    pub owner: Type,
    pub method: Method,
}

/// An [`Override`] for one method, spelled out.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Overrider {
    pub method: Method,
    pub overridden: Inherited,
    pub is_of_interface: bool,
    pub is_implicit: bool,
    pub is_covariant: bool,
}

impl Overrider {
    fn new(of: &Override, overridden: Inherited, is_of_interface: bool) -> Self {
        let mut method = overridden.method.substitute(overridden.owner.parts());
        method.dispatch = if of.style == OverrideStyle::Abstract { Dispatch::Abstract } else { Dispatch::Virtual };
        let is_covariant = !is_of_interface && of.result.is_some() && of.result != method.result;
        if is_covariant {
            method.result.clone_from(&of.result);
        }
        Self { method, overridden, is_of_interface, is_implicit: of.style == OverrideStyle::Implicit, is_covariant }
    }
}

impl Scope<'_> {
    /// The type, and all of its base classes and interfaces.
    pub fn supertypes(&self, ty: &Type) -> Vec<Type> {
        self.with_supertypes([ty.clone()])
    }

    /// The interfaces that a declaration lists, and those that they derive from. C# writes all of them.
    pub fn own_interfaces(&self, declaration: &Declaration) -> Vec<Type> {
        self.with_supertypes(declaration.interfaces.iter().rev().cloned())
    }

    fn with_supertypes(&self, types: impl IntoIterator<Item = Type>) -> Vec<Type> {
        let all = walk::within_limits(types, |ty, next| {
            let direct = self.declaration(ty).into_iter().flat_map(|it| it.base.iter().chain(&it.interfaces));
            next.extend(direct.rev().map(|it| it.substitute(ty.parts()).into_owned()));
        });
        all.collect()
    }

    /// Whether the declarations show that one type converts to another, with no help from variance. `owner` is the
    /// declaration whose generic parameters they may use.
    pub fn converts(&self, from: &Type, to: &Type, owner: Option<&Declaration>) -> bool {
        let mut above = walk::depth_first([from.clone()], |ty, next| match (ty, owner) {
            (Type::Parameter(index), Some(owner)) => next.extend(owner.bounds_of(*index).cloned()),
            _ => next.extend(self.supertypes(ty)),
        });
        *to == Type::Object || above.any(|ty| ty == *to)
    }

    /// Whether the arguments of an instantiation meet the bounds of its parameters.
    pub fn meets_bounds(&self, ty: &Type, owner: Option<&Declaration>) -> bool {
        self.declaration(ty).into_iter().flat_map(|it| &it.bounds).all(|bound| {
            let argument = ty.parts().get(usize::from(bound.parameter));
            argument.is_some_and(|it| self.converts(it, &bound.ty.substitute(ty.parts()), owner))
        })
    }

    pub fn overriders(&self, declaration: &Declaration) -> Vec<Overrider> {
        if declaration.overrides.is_empty() {
            return Vec::new();
        }
        let (of_interfaces, of_base) = (self.methods_of_interfaces(declaration), self.methods_of_base(declaration));
        let mut overriders = Vec::new();
        for of in &declaration.overrides {
            for (inherited, is_of_interface) in [(&of_interfaces, true), (&of_base, false)] {
                let named = inherited.iter().filter(|it| it.method.name == of.method);
                overriders.extend(named.map(|it| Overrider::new(of, it.clone(), is_of_interface)));
            }
        }
        overriders
    }

    /// The virtual methods of its own interfaces.
    pub fn methods_of_interfaces(&self, declaration: &Declaration) -> Vec<Inherited> {
        let of_interface =
            |owner: Type| self.declaration(&owner).into_iter().flat_map(move |it| introduced(it, &owner));
        self.own_interfaces(declaration).into_iter().flat_map(of_interface).collect()
    }

    /// The virtual methods of its base classes, each as the nearest of those has it.
    pub fn methods_of_base(&self, declaration: &Declaration) -> Vec<Inherited> {
        let Some(base) = &declaration.base else { return Vec::new() };
        let mut methods: Vec<Inherited> = Vec::new();
        // From the top down, and at each class in terms of that class's own parameters.
        for (_, class) in Vec::from_iter(self.ancestry(base)).into_iter().rev() {
            seen_from(class, &mut methods);
            for inherited in &mut methods {
                if let Some(of) = class.overrides.iter().find(|it| it.method == inherited.method.name) {
                    let method = Overrider::new(of, inherited.clone(), false).method;
                    *inherited = Inherited { owner: class.open_type(), method };
                }
            }
            methods.extend(introduced(class, &class.open_type()));
        }
        seen_from(declaration, &mut methods);
        methods
    }

    /// The names of the methods that C# requires a class or a struct to override, whether or not it does.
    pub fn to_implement(&self, declaration: &Declaration) -> BTreeSet<Name> {
        if declaration.kind == Kind::Interface {
            return BTreeSet::new();
        }
        let supertypes = self.supertypes(&declaration.open_type());
        let of_interfaces = self.methods_of_interfaces(declaration).into_iter();
        let of_base = self.methods_of_base(declaration).into_iter().filter(|_| !declaration.is_abstract);
        (of_interfaces.filter(|it| !self.has_one_default(it, &supertypes)))
            .chain(of_base.filter(|it| it.method.dispatch == Dispatch::Abstract))
            .map(|it| it.method.name)
            .collect()
    }

    /// Whether an interface's method has a body in these interfaces, and no rival for it.
    fn has_one_default(&self, inherited: &Inherited, supertypes: &[Type]) -> bool {
        let override_in = |ty: &Type| {
            let interface = self.declaration(ty).filter(|it| it.kind == Kind::Interface)?;
            let of = interface.overrides.iter().find(|it| it.method == inherited.method.name)?;
            self.supertypes(ty).contains(&inherited.owner).then_some(of.style)
        };
        match Vec::from_iter(supertypes.iter().filter_map(override_in))[..] {
            [] => inherited.method.dispatch == Dispatch::Virtual,
            [only] => only != OverrideStyle::Abstract,
            _ => false,
        }
    }
}

fn introduced(declaration: &Declaration, owner: &Type) -> Vec<Inherited> {
    let methods = declaration.methods.iter().filter(|it| it.dispatch != Dispatch::Direct);
    methods.map(|method| Inherited { owner: owner.clone(), method: method.clone() }).collect()
}

/// Puts the owners of a base class's methods in terms of the derived class's parameters.
fn seen_from(derived: &Declaration, methods: &mut [Inherited]) {
    let arguments = derived.base.as_ref().map_or(&[][..], Type::parts);
    methods.iter_mut().for_each(|it| it.owner = it.owner.substitute(arguments).into_owned());
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Corpus;

    const TYPES: &str = r#"{"name":"IA`1","kind":"interface","parameters":["T"],"methods":[{"name":"M","dispatch":"abstract","result":"!0"}]}
        {"name":"IB`1","kind":"interface","parameters":["T"],"interfaces":["IA`1[!0]"],"overrides":[{"method":"M"}]}
        {"name":"Top`1","kind":"class","parameters":["T"],"abstract":true,"where":[{"parameter":0,"type":"IA`1[int]"}],"methods":[{"name":"N","dispatch":"abstract","result":"object","parameters":["!0"]}]}
        {"name":"Middle`1","kind":"class","parameters":["T"],"base":"Top`1[!0[]]","overrides":[{"method":"N","result":"string"}]}
        {"name":"Low","kind":"class","base":"Middle`1[byte]","interfaces":["IB`1[int]"],"overrides":[{"method":"N"}]}
        {"name":"Bare","kind":"class","base":"Top`1[Low]","interfaces":["IA`1[long]"]}"#;

    #[test]
    fn an_override_has_the_signature_of_the_nearest_base_class() {
        let corpus: Corpus = TYPES.parse().unwrap();
        let [only] = &Scope::new([&corpus]).overriders(corpus.get("Low").unwrap())[..] else { panic!() };
        assert_eq!(only.overridden.owner.to_string(), "Middle`1[byte]");
        assert_eq!(Vec::from_iter(only.method.types().map(Type::to_string)), ["string", "byte[]"]);
    }

    #[test]
    fn a_method_with_one_default_need_not_be_implemented() {
        let corpus: Corpus = TYPES.parse().unwrap();
        let to_implement = |name: &str| Scope::new([&corpus]).to_implement(corpus.get(name).unwrap());
        assert!(to_implement("Low").is_empty());
        assert_eq!(Vec::from_iter(to_implement("Bare")), ["M", "N"]);
    }

    #[test]
    fn a_bound_is_met_through_any_supertype() {
        let corpus: Corpus = TYPES.parse().unwrap();
        let meets = |ty: &str| Scope::new([&corpus]).meets_bounds(&ty.parse().unwrap(), None);
        assert!(meets("Top`1[Low]") && !meets("Top`1[Bare]"));
    }
}
