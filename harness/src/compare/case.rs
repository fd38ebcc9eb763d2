//! One type, cut loose from its corpus together with the declarations that it needs.

use compact_str::format_compact;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::input::Library;
use crate::model::{Corpus, Declaration, Kind, LayoutKind, Name, Primitive, Scope, Storage, Type};

/// Beyond this many declarations, classes that are only referred to are left behind.
const MOST_CARRIED: usize = 200;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Case {
    /// Each comes after those that it is made of.
    pub declarations: Vec<Declaration>,
    pub subject: Type,
}

impl Case {
    /// The framework's types stay where they are.
    pub fn extract(scope: &Scope<'_>, library: &Library, subject: &Type) -> Self {
        let own = |name: &str| scope.get(name).filter(|it| !library.is_framework(it) && it.missing.is_none());
        let mut names: Vec<&Name> = Vec::new();
        for part in scope.closure([subject]).unwrap_or_default() {
            names.extend(scope.declaration(&part).and_then(|it| own(&it.name)).map(|it| &it.name));
        }
        let mut seen: FxHashSet<&Name> = FxHashSet::default();
        names.retain(|name| seen.insert(name));
        let mut pending: Vec<&Type> =
            names.iter().filter_map(|name| own(name)).flat_map(Declaration::types).chain([subject]).collect();
        while let Some(ty) = pending.pop() {
            pending.extend(ty.parts());
            let wanted = |it: &&Declaration| names.len() < MOST_CARRIED || it.kind == Kind::Enum;
            if let Some(found) =
                scope.declaration(ty).and_then(|it| own(&it.name)).filter(wanted).filter(|it| seen.insert(&it.name))
            {
                names.insert(0, &found.name);
                pending.extend(found.types());
            }
        }
        let copy = |it: &Declaration| Declaration { assembly: None, ready_to_run: false, ..it.clone() };
        let mut case = Self {
            declarations: names.iter().filter_map(|name| own(name)).map(copy).collect(),
            subject: subject.clone(),
        };
        let left_behind =
            |ty: &Type| scope.declaration(ty).is_some_and(|it| !library.is_framework(it) && !seen.contains(&it.name));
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

    pub fn corpus(&self) -> Corpus {
        self.declarations.iter().cloned().collect()
    }

    pub fn field_count(&self) -> usize {
        self.declarations.iter().map(|declaration| declaration.fields.len()).sum()
    }

    /// The names that it uses and does not declare.
    pub fn framework_names(&self) -> impl Iterator<Item = &Name> {
        let mut names = Vec::new();
        for ty in self.declarations.iter().flat_map(Declaration::types).chain([&self.subject]) {
            ty.walk(&mut |part| names.extend(if let Type::Named(name, _) = part { Some(name) } else { None }));
        }
        names.into_iter().filter(|name| self.declarations.iter().all(|it| it.name != **name))
    }

    pub fn rewrite(&mut self, mut change: impl FnMut(&mut Type)) {
        for ty in self.declarations.iter_mut().flat_map(Declaration::types_mut).chain([&mut self.subject]) {
            ty.rewrite(&mut change);
        }
    }

    /// Drops the declarations that the subject no longer leads to.
    pub fn pruned(mut self) -> Self {
        let by_name: FxHashMap<&Name, &Declaration> = self.declarations.iter().map(|it| (&it.name, it)).collect();
        let (mut reached, mut pending) = (FxHashSet::default(), vec![&self.subject]);
        while let Some(ty) = pending.pop() {
            pending.extend(ty.parts());
            if let Type::Named(name, _) = ty
                && reached.insert(name.clone())
            {
                pending.extend(by_name.get(name).into_iter().flat_map(|it| it.types()));
            }
        }
        self.declarations.retain(|declaration| reached.contains(&declaration.name));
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

    /// With types called A, B, C and fields F1, F2, F3.
    pub fn lettered(&self) -> Self {
        let letter = |index: usize| {
            if index < 5 { format_compact!("{}", char::from(b'A' + index as u8)) } else { format_compact!("A{index}") }
        };
        let mut case = self.renamed(|index, declaration| with_arity(&letter(index), declaration));
        let fields = case.declarations.iter_mut().filter(|it| it.kind != Kind::Enum).flat_map(|it| &mut it.fields);
        (1..).zip(fields).for_each(|(number, field)| field.name = format_compact!("F{number}"));
        case
    }

    /// With names that C# accepts, as near to their own as can be.
    pub fn with_identifiers(&self) -> Self {
        let mut taken = FxHashSet::default();
        let mut case = self.renamed(|_, declaration| {
            let last = declaration.name.rsplit(['.', '+']).next().unwrap_or_default();
            with_arity(&identifier(last.split('`').next().unwrap_or_default(), &mut taken), declaration)
        });
        for declaration in case.declarations.iter_mut().filter(|it| it.kind != Kind::Enum) {
            let mut taken = FxHashSet::from_iter(declaration.name.split('`').next().map(Name::from));
            let names =
                declaration.parameters.iter_mut().chain(declaration.fields.iter_mut().map(|field| &mut field.name));
            names.for_each(|name| *name = identifier(name, &mut taken));
        }
        case
    }

    /// Whether C# can declare it.
    pub fn is_expressible(&self, scope: &Scope<'_>) -> bool {
        let byref_like = |ty: &Type| {
            matches!(ty, Type::ByRef(_)) || scope.declaration(ty).is_some_and(|it| it.kind == Kind::RefStruct)
        };
        let nests_well = |outer: &Type| match (outer, outer.parts()) {
            (Type::Named(name, _), [only]) if name == "System.Nullable`1" => {
                matches!(scope.storage(only), Storage::Scalar(_) | Storage::Struct(_))
                    && scope.declaration(only).is_none_or(|it| it.name != *name)
                    && !byref_like(only)
            }
            (Type::Named(name, _), [only]) if name.starts_with("System.") && name.contains(".Vector") => {
                matches!(only, Type::Primitive(number) if !matches!(number, Primitive::Bool | Primitive::Char))
            }
            (Type::Named(..), parts) => {
                !parts.iter().any(|it| byref_like(it) || matches!(it, Type::Pointer(_) | Type::FunctionPointer(_)))
            }
            (Type::Array(..) | Type::ByRef(_), parts) => !parts.iter().any(byref_like),
            _ => true,
        };
        let mut allowed = self.declarations.iter().all(|declaration| {
            let explicit = declaration.layout_kind() == LayoutKind::Explicit;
            (declaration.inline_array.is_none() || declaration.kind.is_struct())
                && declaration.fields.iter().all(|field| {
                    field.offset.is_some() == explicit
                        && (declaration.kind == Kind::RefStruct || !byref_like(&field.ty))
                        && (declaration.kind.is_struct() || !matches!(field.ty, Type::FixedBuffer(..)))
                })
        });
        for ty in self.declarations.iter().flat_map(Declaration::types).chain([&self.subject]) {
            ty.walk(&mut |part| allowed &= nests_well(part));
        }
        allowed
    }
}

fn with_arity(name: &str, declaration: &Declaration) -> Name {
    if declaration.parameters.is_empty() {
        name.into()
    } else {
        format_compact!("{name}`{}", declaration.parameters.len())
    }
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
