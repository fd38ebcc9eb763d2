//! One type, cut loose from its corpus together with the declarations that it needs.

use compact_str::format_compact;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::command::generate::expressible;
use crate::command::input::Library;
use crate::model::{Corpus, Declaration, Kind, Name, Primitive, Scope, Storage, Type, walk};

/// Beyond this many declarations, classes that are only referred to are left behind.
const MOST_CARRIED: usize = 200;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Case {
    /// Each comes after those that it is made of.
    pub declarations: Vec<Declaration>,
    pub subject: Type,
    /// The types to load first, in order, where a process fails only after those.
    pub before: Vec<Type>,
}

impl Case {
    /// The framework's types stay where they are.
    pub fn extract<'a>(scope: &Scope<'a>, library: &Library, subject: &Type, before: Vec<Type>) -> Self {
        let own = |name: &str| scope.get(name).filter(|it| !it.is_framework() && it.missing.is_none());
        let parts = scope.closure([subject]).unwrap_or_default();
        let held: Vec<&Name> =
            parts.iter().filter_map(|it| scope.declaration(it)).map(|it| &it.name).unique().collect();
        let held: Vec<&Name> = held.into_iter().filter(|name| own(name).is_some()).collect();
        let mut seen: FxHashSet<&Name> = held.iter().copied().collect();
        let named = before.iter().chain([subject]).flat_map(Type::names);
        let mut referred_to = Vec::new();
        let starts = held.iter().copied().chain(named).map(Name::as_str);
        let carry = |name: &&str, next: &mut Vec<&'a str>| {
            let has_room =
                |it: &&Declaration| seen.len() < MOST_CARRIED || it.kind == Kind::Enum || seen.contains(&it.name);
            let Some(declaration) = own(name).filter(has_room) else { return };
            referred_to.extend(seen.insert(&declaration.name).then_some(&declaration.name));
            next.extend(names_used_by(declaration));
        };
        walk::depth_first(starts.filter_map(|name| Some(own(name)?.name.as_str())), carry).for_each(drop);
        let names: Vec<&Name> = referred_to.into_iter().rev().chain(held).collect();
        // A generated type stays in its assembly, in case that is what matters.
        let assembly = |it: &Declaration| it.assembly.clone().filter(|_| library.corpus.get(&it.name).is_none());
        let copy = |it: &Declaration| match assembly(it) {
            Some(_) => Declaration { ready_to_run: false, ..it.clone() },
            None => Declaration { assembly: None, ready_to_run: false, composite: None, ..it.clone() },
        };
        let mut case = Self {
            declarations: names.iter().filter_map(|name| own(name)).map(copy).collect(),
            subject: subject.clone(),
            before,
        };
        let left_behind =
            |ty: &Type| scope.declaration(ty).is_some_and(|it| !it.is_framework() && !seen.contains(&it.name));
        case.rewrite(|ty| {
            if left_behind(ty) && ty != subject {
                *ty =
                    if matches!(scope.storage(ty), Storage::Reference) { Type::Object } else { Primitive::Byte.into() };
            }
        });
        for delegate in case.declarations.iter_mut().filter(|it| it.kind == Kind::Delegate) {
            delegate.base = None;
        }
        case
    }

    /// The types to ask about, in order. The subject is the last.
    pub fn load_order(&self) -> Vec<Type> {
        self.before.iter().chain([&self.subject]).cloned().collect()
    }

    pub fn corpus(&self) -> Corpus {
        self.declarations.iter().cloned().collect()
    }

    pub fn field_count(&self) -> usize {
        self.declarations.iter().map(|declaration| declaration.fields.len() + declaration.statics.len()).sum()
    }

    /// The names that it uses and does not declare.
    pub fn framework_names(&self) -> impl Iterator<Item = &Name> {
        let types =
            self.declarations.iter().flat_map(Declaration::all_types).chain(&self.before).chain([&self.subject]);
        types.flat_map(Type::names).filter(|name| self.declarations.iter().all(|it| it.name != **name))
    }

    pub fn rewrite(&mut self, mut change: impl FnMut(&mut Type)) {
        let declared = self.declarations.iter_mut().flat_map(Declaration::all_types_mut);
        for ty in declared.chain(&mut self.before).chain([&mut self.subject]) {
            ty.rewrite(&mut change);
        }
    }

    /// Drops the declarations that the subject no longer leads to, and the overrides of methods that are gone.
    pub fn pruned(mut self) -> Self {
        let by_name: FxHashMap<&str, &Declaration> =
            self.declarations.iter().map(|it| (it.name.as_str(), it)).collect();
        let named = self.before.iter().chain([&self.subject]).flat_map(Type::names).map(Name::as_str);
        let reached = walk::depth_first(named, |name, next| {
            next.extend(by_name.get(name).into_iter().flat_map(|it| names_used_by(it)));
        });
        let reached: FxHashSet<Name> = reached.map(Name::from).collect();
        self.declarations.retain(|declaration| reached.contains(&declaration.name));
        self.without_idle_overrides()
    }

    fn without_idle_overrides(mut self) -> Self {
        if self.declarations.iter().any(|it| !it.overrides.is_empty()) {
            let corpus = self.corpus();
            for declaration in &mut self.declarations {
                let overriders = Scope::new([&corpus]).overriders(declaration);
                declaration
                    .overrides
                    .retain(|it| overriders.iter().any(|overrider| overrider.method.name == it.method));
            }
        }
        self
    }

    pub fn renamed(&self, mut name: impl FnMut(usize, &Declaration) -> Name) -> Self {
        let mut case = self.clone();
        let mut names: FxHashMap<Name, Name> = FxHashMap::default();
        for (index, declaration) in case.declarations.iter_mut().enumerate() {
            let new = name(index, declaration);
            names.insert(std::mem::replace(&mut declaration.name, new.clone()), new);
        }
        case.rewrite(|ty| {
            if let Type::Named(name, _) = ty
                && let Some(new) = names.get(name)
            {
                name.clone_from(new);
            }
        });
        case
    }

    /// With types called A, B, C, fields F1, F2, F3, and methods M1, M2, M3.
    pub fn lettered(&self) -> Self {
        let letter = |index: usize| {
            if index < 5 { format_compact!("{}", char::from(b'A' + index as u8)) } else { format_compact!("A{index}") }
        };
        let mut case = self.with_simple_names(|index, it| {
            format_compact!("{}{}", if it.kind == Kind::Interface { "I" } else { "" }, letter(index))
        });
        let fields = case.declarations.iter_mut().filter(|it| it.kind != Kind::Enum).flat_map(|it| &mut it.fields);
        (1..).zip(fields).for_each(|(number, field)| field.name = format_compact!("F{number}"));
        let statics = case.declarations.iter_mut().flat_map(|it| &mut it.statics);
        (1..).zip(statics).for_each(|(number, field)| field.name = format_compact!("S{number}"));
        let methods = self.declarations.iter().flat_map(|it| &it.methods).map(|method| &method.name);
        let numbered: FxHashMap<&Name, Name> =
            methods.unique().zip((1..).map(|number| format_compact!("M{number}"))).collect();
        for declaration in &mut case.declarations {
            let overridden = declaration.overrides.iter_mut().map(|it| &mut it.method);
            for name in declaration.methods.iter_mut().map(|it| &mut it.name).chain(overridden) {
                *name = numbered.get(&*name).unwrap_or(name).clone();
            }
        }
        case
    }

    /// With each name ending in its number of generic parameters.
    pub fn with_arities(&self) -> Self {
        self.with_simple_names(|_, declaration| declaration.simple_name().into())
    }

    /// Gives each type another simple name, and no namespace. A nested type stays within its enclosing type.
    fn with_simple_names(&self, mut simple_name: impl FnMut(usize, &Declaration) -> Name) -> Self {
        let simple: Vec<Name> =
            self.declarations.iter().enumerate().map(|(index, it)| simple_name(index, it)).collect();
        self.renamed(|index, _| self.full_name(index, &simple))
    }

    fn full_name(&self, index: usize, simple: &[Name]) -> Name {
        let declaration = &self.declarations[index];
        let enclosing =
            declaration.enclosing_name().and_then(|name| self.declarations.iter().position(|it| it.name == name));
        let inherited = enclosing.map_or(0, |outer| self.declarations[outer].parameters.len());
        let own = match declaration.parameters.len().saturating_sub(inherited) {
            0 => simple[index].clone(),
            arity => format_compact!("{}`{arity}", simple[index]),
        };
        match enclosing {
            Some(outer) => format_compact!("{}+{own}", self.full_name(outer, simple)),
            None => own,
        }
    }

    /// With names that C# accepts, as near to their own as can be.
    pub fn with_identifiers(&self) -> Self {
        let mut taken = FxHashSet::default();
        let mut case = self.with_simple_names(|_, declaration| identifier(declaration.simple_name(), &mut taken));
        for declaration in case.declarations.iter_mut().filter(|it| it.kind != Kind::Enum) {
            let mut taken = FxHashSet::from_iter([Name::from(declaration.simple_name())]);
            let fields = declaration.fields.iter_mut().map(|field| &mut field.name);
            let statics = declaration.statics.iter_mut().map(|field| &mut field.name);
            let names = declaration.parameters.iter_mut().chain(fields).chain(statics);
            names.for_each(|name| *name = identifier(name, &mut taken));
        }
        case
    }

    /// Whether C# can declare it.
    pub fn is_expressible(&self, scope: &Scope<'_>) -> bool {
        self.declarations.iter().all(|declaration| expressible::can_declare(scope, declaration))
            && self.load_order().iter().all(|ty| expressible::can_name(scope, ty, None))
    }
}

fn names_used_by(declaration: &Declaration) -> impl Iterator<Item = &str> {
    declaration.all_types().flat_map(Type::names).map(Name::as_str).chain(declaration.enclosing_name())
}

/// C#'s keywords are all lower case, so a name that could be one is set apart.
fn identifier(name: &str, taken: &mut FxHashSet<Name>) -> Name {
    let name = name.strip_suffix(">k__BackingField").and_then(|property| property.strip_prefix('<')).unwrap_or(name);
    let mut plain: Name =
        name.chars().map(|letter| if letter.is_ascii_alphanumeric() { letter } else { '_' }).collect();
    if plain.starts_with(|letter: char| letter.is_ascii_digit())
        || plain.bytes().all(|letter| letter.is_ascii_lowercase())
    {
        plain.insert(0, '_');
    }
    while !taken.insert(plain.clone()) {
        plain = format_compact!("{plain}_{}", taken.len());
    }
    plain
}
