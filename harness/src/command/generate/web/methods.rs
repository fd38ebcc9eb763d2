//! Methods for a web, and the overrides that they call for.

use compact_str::format_compact;
use itertools::Itertools;
use rand::seq::SliceRandom;

use super::Weaver;
use crate::command::generate::expressible;
use crate::model::{Corpus, Declaration, Dispatch, Inherited, Kind, Method, Override, OverrideStyle, Scope, Type};

impl Weaver<'_, '_> {
    pub(super) fn add_methods(&mut self, owner: usize) {
        if self.web[owner].kind == Kind::Enum || !self.builder.chance(self.weights.methods) {
            return;
        }
        for number in 0..self.builder.pick(&[1, 1, 1, 1, 2, 2, 2, 3, 6, 9]) {
            let (is_static, dispatch) = self.modifiers(owner);
            let method = Method {
                name: format_compact!("{}M{number}", self.web[owner].simple_name()),
                is_static,
                dispatch,
                result: self.builder.chance(65).then(|| self.result(owner)),
                parameters: (0..self.builder.pick(&[0, 0, 0, 1, 2])).map(|_| self.argument(owner, 2)).collect(),
                generic: self.builder.chance(20).then(|| self.bound_of_method(owner)),
            };
            self.web[owner].methods.push(method);
        }
    }

    fn modifiers(&mut self, owner: usize) -> (bool, Dispatch) {
        let (Declaration { kind, is_abstract, .. }, capabilities) = (&self.web[owner], self.builder.capabilities);
        let is_interface = *kind == Kind::Interface;
        let is_static = is_interface && self.builder.chance(self.weights.static_virtuals);
        let may_have_body = !is_interface || capabilities.default_interface_methods;
        let weights = [
            2 * u32::from(may_have_body),
            4 * u32::from(
                *kind != Kind::Struct && if is_static { capabilities.static_virtual_methods } else { may_have_body },
            ),
            6 * u32::from(is_interface || *is_abstract),
        ];
        match self.builder.weighted(&weights) {
            0 => (self.builder.chance(70), Dispatch::Direct),
            1 => (is_static, Dispatch::Virtual),
            _ => (is_static, Dispatch::Abstract),
        }
    }

    /// Mostly a type that others convert to, so that an override can narrow it.
    fn result(&mut self, owner: usize) -> Type {
        match self.builder.index(4) {
            0 => Type::Object,
            1 => self.common_class.clone(),
            _ => self.argument(owner, 1),
        }
    }

    fn bound_of_method(&mut self, owner: usize) -> Type {
        match self.web[owner].parameters.len() {
            0 => self.common_class.clone(),
            _ if self.builder.chance(25) => Type::Object,
            count => Type::Parameter(self.builder.index(count) as u16),
        }
    }

    pub(super) fn add_overrides(&mut self) {
        for owner in 0..if self.weights.methods == 0 { 0 } else { self.web.len() } {
            let corpus: Corpus = self.web.iter().cloned().collect();
            let scope = Scope::new([&corpus, self.builder.capabilities.some_framework()]);
            let declaration = &corpus.declarations()[owner];
            let required = scope.to_implement(declaration);
            let inherited = [scope.methods_of_interfaces(declaration), scope.methods_of_base(declaration)].concat();
            for first in inherited.iter().unique_by(|it| &it.method.name) {
                if required.contains(&first.method.name) || self.builder.chance(45) {
                    let plain = Override { method: first.method.name.clone(), ..Override::default() };
                    let fancy = self.fancy_override(&scope, declaration, first);
                    let allows = |it: &Override| {
                        let overriding = Declaration { overrides: vec![it.clone()], ..declaration.clone() };
                        self.is_supported(&scope, &overriding) && expressible::can_override(&scope, &overriding)
                    };
                    let chosen = [fancy, plain].into_iter().find(allows);
                    self.web[owner].overrides.extend(chosen);
                }
            }
        }
    }

    /// Whether the runtimes have what it takes for an interface to override these methods.
    fn is_supported(&self, scope: &Scope<'_>, declaration: &Declaration) -> bool {
        let capabilities = self.builder.capabilities;
        let has_what_it_takes = |is_static: bool| {
            if is_static { capabilities.static_virtual_methods } else { capabilities.default_interface_methods }
        };
        declaration.kind != Kind::Interface
            || scope.overriders(declaration).iter().all(|it| has_what_it_takes(it.method.is_static))
    }

    /// One that C# may or may not allow.
    fn fancy_override(&mut self, scope: &Scope<'_>, owner: &Declaration, of: &Inherited) -> Override {
        let style = self.builder.pick(&[OverrideStyle::Explicit, OverrideStyle::Implicit, OverrideStyle::Abstract]);
        if scope.declaration(&of.owner).is_some_and(|it| it.kind == Kind::Interface) {
            return Override { method: of.method.name.clone(), style, result: None };
        }
        let parameters = (0..owner.parameters.len() as u16).map(Type::Parameter);
        let classes = self.web.iter().filter(|it| it.parameters.is_empty()).map(Declaration::open_type);
        let mut narrower: Vec<Type> = parameters.chain(classes).chain([owner.open_type(), Type::String]).collect();
        let inherited = of.method.substitute(of.owner.parts()).result;
        narrower
            .retain(|it| inherited.as_ref().is_some_and(|wider| it != wider && scope.converts(it, wider, Some(owner))));
        let is_covariant = self.builder.capabilities.covariant_results && self.builder.chance(75);
        Override {
            method: of.method.name.clone(),
            style: if style == OverrideStyle::Abstract && owner.is_abstract { style } else { OverrideStyle::Explicit },
            result: narrower.choose(&mut self.builder.random).filter(|_| is_covariant).cloned(),
        }
    }
}
