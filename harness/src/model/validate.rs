//! Whether declarations make sense as metadata. Whether a runtime would load them is the predictor's question.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Declaration, Kind, Scope, Type, Unmanaged, limits};

/// The largest number that a signature can hold.
const LARGEST_COUNT: u32 = 0x1FFF_FFFF;

impl Scope<'_> {
    pub fn validate(&self, declaration: &Declaration) -> Result<(), String> {
        let Declaration { name, kind, fields, .. } = declaration;
        let in_metadata = |name: &str| !name.is_empty() && !name.contains('\0');
        let statics = declaration.statics.iter().map(|field| &field.name);
        let mut member_names = fields.iter().map(|field| &field.name).chain(statics).chain(&declaration.parameters);
        let problem = if !in_metadata(name) || name.parse().ok() != Some(Type::named(name.clone())) {
            "this is not a name that a type can have".to_owned()
        } else if !member_names.all(|name| in_metadata(name)) {
            "a field's or a parameter's name is empty or holds a NUL".to_owned()
        } else if *kind == Kind::Enum && !matches!(fields.as_slice(), [only] if matches!(only.ty, Type::Primitive(_))) {
            "an enum has one field, of its underlying type".to_owned()
        } else if ![0, declaration.parameters.len()].contains(&declaration.constraints.len()) {
            "constraints needs one list for each generic parameter".to_owned()
        } else if declaration.statics.iter().any(|field| matches!(field.ty, Type::FixedBuffer(..))) {
            "a fixed buffer cannot be static".to_owned()
        } else if *kind == Kind::Interface && !fields.is_empty() {
            "an interface has no instance fields".to_owned()
        } else if declaration.base.is_some() && !matches!(kind, Kind::Class | Kind::Delegate) {
            "only a class has a base".to_owned()
        } else if let Some(base) = declaration.base.as_ref().filter(|base| !self.may_be_base(base)) {
            format!("its base, {base}, is not a declared class")
        } else if i32::try_from(declaration.size).is_err()
            || fields.iter().any(|field| field.offset > Some(i32::MAX as u32))
        {
            "a size or an offset is 2 GiB or more".to_owned()
        } else if fields.iter().filter_map(|field| field.marshal).any(|marshal| {
            let sized = matches!(marshal.native, Unmanaged::ByValArray | Unmanaged::ByValTStr);
            marshal.count > Some(LARGEST_COUNT)
                || (marshal.count.is_some() && !sized)
                || (marshal.element.is_some() && marshal.count.is_none())
        }) {
            format!(
                "a marshalled count goes with ByValArray or ByValTStr, is at most {LARGEST_COUNT}, and is needed with an element"
            )
        } else {
            let checked =
                declaration.types().try_for_each(|ty| self.validate_type(ty, declaration.parameters.len(), None));
            return checked.map_err(|problem| format!("{name}: {problem}"));
        };
        Err(format!("{name}: {problem}"))
    }

    fn may_be_base(&self, ty: &Type) -> bool {
        self.declaration(ty).is_some_and(|base| base.kind == Kind::Class)
    }

    pub fn validate_type(&self, ty: &Type, parameters: usize, outer: Option<&Type>) -> Result<(), String> {
        match (ty, outer) {
            (Type::Void, Some(Type::Pointer(_) | Type::FunctionPointer(_)))
            | (Type::ByRef(_), Some(Type::FunctionPointer(_))) => {}
            (Type::Void, _) | (Type::FixedBuffer(..) | Type::ByRef(_), Some(_)) => {
                return Err(format!("{ty} cannot stand there"));
            }
            (Type::Parameter(index), _) if usize::from(*index) >= parameters => {
                return Err(format!("there is no generic parameter {ty}"));
            }
            (Type::Named(name, arguments), _) => match self.get(name) {
                None => return Err(format!("{name} is not declared")),
                Some(found) if found.missing.is_none() && found.parameters.len() != arguments.len() => {
                    return Err(format!(
                        "{name} takes {} generic arguments, not {}",
                        found.parameters.len(),
                        arguments.len()
                    ));
                }
                Some(_) => {}
            },
            _ => {}
        }
        ty.parts().iter().try_for_each(|part| self.validate_type(part, parameters, Some(ty)))
    }

    /// The types and all that they are made of and, with `named`, all that those so much as name. It stops at a limit.
    pub fn reachable<'t>(&self, types: impl IntoIterator<Item = &'t Type>, named: bool) -> Vec<Type> {
        const MOST: usize = 2_000;
        let mut found: Vec<Type> = types.into_iter().cloned().collect();
        let (mut seen, most): (FxHashSet<Type>, usize) = (found.iter().cloned().collect(), MOST * found.len());
        let mut next = 0;
        while let Some(current) = found.get(next).filter(|_| next < most) {
            let more = if named { self.named_by(current, true) } else { self.ingredients(current) };
            found.extend(more.into_iter().filter(|it| it.count_parts() < 100 && seen.insert(it.clone())));
            next += 1;
        }
        found
    }

    /// The types that a runtime may load along with this one: its base class, its fields' types and its arguments.
    /// Without `references`, a field counts only if it is of a value type.
    #[cfg(feature = "cli")]
    pub fn named_by(&self, ty: &Type, references: bool) -> Vec<Type> {
        let is_value = |ty: &Type| self.declaration(ty).is_some_and(|it| it.kind.is_value_type());
        let members = self.declaration(ty).into_iter().flat_map(|owner| {
            let is_above = |it: &Type| owner.base.as_ref() == Some(it) || owner.interface_arguments.contains(it);
            owner.types().filter(move |it| references || is_value(it) || is_above(it))
        });
        let mut named: Vec<Type> = members.map(|it| it.substitute(ty.parts()).into_owned()).collect();
        named.extend(ty.parts().iter().cloned());
        // The runtime loads a generic type's definition too, and may load the type that encloses it.
        let declaration = self.declaration(ty).filter(|it| it.core_name().is_none());
        let enclosing = declaration.and_then(|it| self.enclosing(it));
        named.extend(declaration.into_iter().chain(enclosing).map(Declaration::open_type));
        named
    }

    /// The subjects and all that they are made of, each once, parts first. An error names the subject at fault.
    pub fn closure<'t>(&self, subjects: impl IntoIterator<Item = &'t Type>) -> Result<Vec<Type>, (&'t Type, String)> {
        let mut walk = Walk { scope: self, heights: FxHashMap::default(), order: Vec::new(), instantiations: 0 };
        for subject in subjects {
            walk.instantiations = 0;
            walk.visit(subject, 0).map_err(|problem| (subject, problem))?;
        }
        Ok(walk.order)
    }
}

struct Walk<'a> {
    scope: &'a Scope<'a>,
    /// How deep the nesting goes below each type. One that is being visited has no height yet.
    heights: FxHashMap<Type, Option<usize>>,
    order: Vec<Type>,
    instantiations: usize,
}

impl Walk<'_> {
    fn visit(&mut self, ty: &Type, depth: usize) -> Result<usize, String> {
        let known = match self.heights.get(ty) {
            Some(None) => return Err(format!("{ty} contains itself")),
            known => known.copied().flatten(),
        };
        if let Some(limit) = limits::exceeded(ty, depth + known.unwrap_or(0), self.instantiations) {
            return Err(limit);
        }
        if let Some(height) = known {
            return Ok(height);
        }
        if self.scope.declaration(ty).is_some_and(|it| it.fields.len() > limits::FIELDS) {
            return Err(format!("{ty} has more than {} fields, which is the limit", limits::FIELDS));
        }
        self.heights.insert(ty.clone(), None);
        self.instantiations += usize::from(!ty.parts().is_empty());
        let mut height = 0;
        for ingredient in self.scope.ingredients(ty) {
            height = height.max(1 + self.visit(&ingredient, depth + 1)?);
        }
        self.heights.insert(ty.clone(), Some(height));
        self.order.push(ty.clone());
        Ok(height)
    }
}
