//! Webs: a few interfaces, generic types and plain types that name each other in every way that bears on loading.

mod constraints;
mod expansion;
mod methods;

use std::ops::Range;

use compact_str::format_compact;
use itertools::Itertools;

use super::builder::Builder;
use super::expressible;
use super::group::BLOCK;
use crate::model::{Corpus, Declaration, Field, Kind, Name, Primitive, Scope, StaticField, Type};

/// The framework's classes that people derive from and return most. A web uses one of them.
const COMMON_CLASSES: [&str; 4] =
    ["System.EventArgs", "System.Exception", "System.Random", "System.Threading.Tasks.Task"];
const DEEPEST_ARGUMENT: u32 = 2;
/// About one draft in ten has a cycle of generic types.
const DRAFTS_FOR_A_CYCLE: u32 = 6;

/// How often each thing is chosen within one web, mostly in a hundred.
struct Weights {
    structs: u32,
    fields: u32,
    statics: u32,
    methods: u32,
    static_virtuals: u32,
    constraints: u32,
    /// How many times likelier than usual an argument is to lead back to the type that gives it.
    cycles: u32,
}

struct Weaver<'b, 'a> {
    builder: &'b mut Builder<'a>,
    weights: Weights,
    common_class: Type,
    /// A type derives only from those before it.
    web: Vec<Declaration>,
}

impl Builder<'_> {
    /// Each block is a web.
    pub fn webs(mut self, indices: Range<u64>) -> Vec<Declaration> {
        indices.step_by(BLOCK as usize).flat_map(|first| self.web(first)).collect()
    }

    fn web(&mut self, first: u64) -> Vec<Declaration> {
        let weights = Weights {
            structs: self.pick(&[0, 0, 30, 60]),
            fields: self.pick(&[0, 20, 60]),
            statics: self.pick(&[0, 0, 0, 40]),
            methods: self.pick(&[0, 0, 50, 70]),
            static_virtuals: self.pick(&[0, 0, 50, 90]) * u32::from(self.capabilities.static_abstract_methods),
            constraints: self.pick(&[0, 50, 100, 100]),
            cycles: self.pick(&[1, 4]),
        };
        let common_class = Type::named(self.pick(&COMMON_CLASSES));
        let mut weaver = Weaver { builder: self, weights, common_class, web: Vec::new() };
        for _ in 0..if weaver.weights.cycles > 1 { DRAFTS_FOR_A_CYCLE } else { 1 } {
            while !weaver.try_draft(first) {}
            if weaver.has_generic_cycle() {
                break;
            }
        }
        weaver.add_constraints();
        weaver.add_overrides();
        if weaver.builder.capabilities.invalid_metadata && weaver.builder.chance(8) {
            weaver.spoil();
        }
        weaver.web
    }
}

impl Weaver<'_, '_> {
    /// Starts anew, with all but constraints and overrides.
    fn try_draft(&mut self, first: u64) -> bool {
        self.web = self.headings(first);
        // Backwards, so that a type knows which others derive from it.
        for owner in (0..self.web.len()).rev() {
            self.add_supertypes(owner);
        }
        for owner in 0..self.web.len() {
            self.add_fields(owner);
        }
        if !self.is_sound() {
            return false;
        }
        for owner in 0..self.web.len() {
            self.add_methods(owner);
        }
        true
    }

    /// Whether C# would accept it once its methods are implemented, and it ends.
    fn is_sound(&self) -> bool {
        let corpus: Corpus = self.web.iter().cloned().collect();
        let scope = Scope::new([&corpus, self.builder.capabilities.some_framework()]);
        !expansion::is_endless(&self.web)
            && self.web.iter().all(|it| expressible::can_declare_but_for_overrides(&scope, it))
            && scope.closure(&Vec::from_iter(self.web.iter().map(Declaration::open_type))).is_ok()
    }

    /// Whether a generic type names a later one among its supertypes, which in turn derives from it.
    fn has_generic_cycle(&self) -> bool {
        let mut generics = self.web.iter().filter(|it| !it.parameters.is_empty()).tuple_combinations();
        generics.any(|(above, below)| {
            derives(below, above) && supertypes(above).any(|ty| ty.names().contains(&&below.name))
        })
    }

    fn headings(&mut self, first: u64) -> Vec<Declaration> {
        let mut web = Vec::new();
        for index in first..first + self.builder.pick(&[1, 2, 2, 3, 3]) {
            web.push(generic(format_compact!("I{index}"), Kind::Interface, self.builder.pick(&[0, 1, 1, 1, 2, 2])));
        }
        for index in first..first + self.builder.pick(&[0, 1, 2, 2, 2, 3]) {
            let (kind, arity) = (self.kind(), self.builder.pick(&[1, 2]));
            web.push(generic(format_compact!("G{index}"), kind, arity));
            if self.builder.chance(self.weights.fields / 2) {
                web.push(nested_enum(&web[web.len() - 1]));
            }
        }
        for index in first..first + BLOCK {
            let kind = self.kind();
            // Mostly it comes last, and can then derive from any of the others.
            let place = if self.builder.chance(25) {
                web.iter().take_while(|it| it.kind == Kind::Interface).count()
            } else {
                web.len()
            };
            web.insert(place, Declaration::new(Builder::plain_name(kind, index), kind));
        }
        web.iter_mut().for_each(|it| it.is_abstract = it.kind == Kind::Class && self.builder.chance(30));
        web
    }

    fn kind(&mut self) -> Kind {
        if self.builder.chance(self.weights.structs) { Kind::Struct } else { Kind::Class }
    }

    fn add_supertypes(&mut self, owner: usize) {
        let kind = self.web[owner].kind;
        for _ in 0..if kind == Kind::Enum { 0 } else { self.builder.pick(&[0, 1, 1, 1, 1, 2]) } {
            if let Some(interface) = self.instantiate_earlier(owner, Kind::Interface)
                && !self.web[owner].interfaces.contains(&interface)
            {
                self.web[owner].interfaces.push(interface);
            }
        }
        if kind == Kind::Class && self.builder.chance(85) {
            let classes = &self.builder.capabilities.framework.classes;
            let is_usable = classes.iter().any(|it| Type::named(it.name.clone()) == self.common_class);
            let of_framework = (is_usable && self.builder.chance(10)).then(|| self.common_class.clone());
            self.web[owner].base = of_framework.or_else(|| self.instantiate_earlier(owner, Kind::Class));
        }
    }

    /// The nearer, the likelier.
    fn instantiate_earlier(&mut self, owner: usize, kind: Kind) -> Option<Type> {
        let earlier: Vec<usize> = (0..owner).filter(|&it| self.web[it].kind == kind).collect();
        let chosen =
            if earlier.is_empty() || self.builder.chance(40) { *earlier.last()? } else { self.builder.pick(&earlier) };
        Some(self.instantiate(chosen, owner, 0))
    }

    fn add_fields(&mut self, owner: usize) {
        let (kind, name) = (self.web[owner].kind, self.web[owner].simple_name().to_owned());
        while matches!(kind, Kind::Class | Kind::Struct) && self.builder.chance(self.weights.fields) {
            let field = Field::new(format_compact!("{name}F{}", self.web[owner].fields.len()), self.member_type(owner));
            self.web[owner].fields.push(field);
        }
        while kind != Kind::Enum && self.builder.chance(self.weights.statics) {
            let (name, ty) = (format_compact!("{name}S{}", self.web[owner].statics.len()), self.member_type(owner));
            self.web[owner].statics.push(StaticField { name, ty, thread_static: self.builder.chance(20) });
        }
    }

    fn member_type(&mut self, owner: usize) -> Type {
        let any = self.builder.index(self.web.len());
        if self.builder.chance(70) { self.instantiate(any, owner, 0) } else { self.argument(owner, 1) }
    }

    fn instantiate(&mut self, generic: usize, owner: usize, depth: u32) -> Type {
        let arguments = (0..self.web[generic].parameters.len()).map(|_| self.argument(owner, depth + 1)).collect();
        Type::Named(self.web[generic].name.clone(), arguments)
    }

    /// People mostly give a type its own parameter, itself, something that it implements, or what derives from it.
    fn argument(&mut self, owner: usize, depth: u32) -> Type {
        let declaration = &self.web[owner];
        let (may_nest, parameters) = (u32::from(depth < DEEPEST_ARGUMENT), declaration.parameters.len());
        // C# takes no interface with a static abstract method for an argument.
        let takes = |it: &Declaration| match it.kind {
            Kind::Interface => self.weights.static_virtuals * self.weights.methods == 0,
            kind => kind != Kind::Enum,
        };
        let others: Vec<usize> = (0..self.web.len()).filter(|&it| takes(&self.web[it])).collect();
        let interfaces = if takes(&self.web[0]) { &declaration.interfaces[..] } else { &[] };
        let is_alike = |it: &Declaration| it.parameters.is_empty() == (parameters == 0);
        let below: Vec<usize> = others
            .iter()
            .copied()
            .filter(|&it| derives(&self.web[it], declaration) && is_alike(&self.web[it]))
            .collect();
        let weights = [
            u32::from(parameters > 0) * if may_nest == 1 { 30 } else { 150 },
            20 * self.weights.cycles * may_nest * u32::from(takes(declaration)),
            20 * may_nest * u32::from(!interfaces.is_empty()),
            20 * may_nest,
            40 * self.weights.cycles * may_nest * u32::from(!below.is_empty()),
            if parameters > 0 { 8 } else { 45 },
        ];
        match self.builder.weighted(&weights) {
            0 => Type::Parameter(self.builder.index(parameters) as u16),
            1 => declaration.open_type(),
            2 => interfaces[self.builder.index(interfaces.len())].clone(),
            choice @ (3 | 4) => {
                let other = self.builder.pick(if choice == 3 { &others } else { &below });
                self.instantiate(other, owner, depth)
            }
            _ => self.plain_type(),
        }
    }

    fn plain_type(&mut self) -> Type {
        match self.builder.index(9) {
            0 | 1 => Primitive::Int.into(),
            2 => Primitive::Long.into(),
            3 | 4 => Type::String,
            5 => Type::Object,
            6 => Type::named("System.IDisposable"),
            _ => self.common_class.clone(),
        }
    }

    /// Breaks a rule, to see whether the runtime notices.
    fn spoil(&mut self) {
        let owner = self.builder.index(self.web.len());
        if self.web[owner].overrides.pop().is_none() && !std::mem::take(&mut self.web[owner].is_abstract) {
            self.add_any_constraint();
        }
    }
}

fn supertypes(declaration: &Declaration) -> impl Iterator<Item = &Type> {
    declaration.base.iter().chain(&declaration.interfaces)
}

fn derives(below: &Declaration, above: &Declaration) -> bool {
    supertypes(below).any(|ty| ty.names().first() == Some(&&above.name))
}

fn generic(name: Name, kind: Kind, arity: usize) -> Declaration {
    let name = if arity == 0 { name } else { format_compact!("{name}`{arity}") };
    let parameters = ["T", "U"][..arity].iter().map(|&it| it.into()).collect();
    Declaration { parameters, constraints: vec![Vec::new(); arity], ..Declaration::new(name, kind) }
}

fn nested_enum(enclosing: &Declaration) -> Declaration {
    Declaration {
        name: format_compact!("{}+E", enclosing.name),
        kind: Kind::Enum,
        fields: vec![Field::new("value__", Primitive::Short)],
        ..enclosing.clone()
    }
}
