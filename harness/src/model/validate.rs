//! Whether declarations make sense as metadata. Whether a runtime would load them is the predictor's question.

use super::declaration::{Declaration, Kind, Unmanaged};
use super::scope::Scope;
use super::types::Type;

/// The largest number that a signature can hold.
const LARGEST_COUNT: u32 = 0x1FFF_FFFF;

impl Scope<'_> {
    pub fn validate(&self, declaration: &Declaration) -> Result<(), String> {
        let checked = || -> Result<(), String> {
            validate_names(declaration)?;
            validate_members(declaration)?;
            self.validate_base(declaration)?;
            self.validate_relations(declaration)?;
            validate_numbers(declaration)?;
            declaration.all_types().try_for_each(|ty| self.validate_type(ty, declaration.parameters.len(), None))
        };
        checked().map_err(|problem| format!("{}: {problem}", declaration.name))
    }

    fn validate_base(&self, declaration: &Declaration) -> Result<(), String> {
        let Some(base) = &declaration.base else { return Ok(()) };
        if !matches!(declaration.kind, Kind::Class | Kind::Delegate) {
            return Err("only a class has a base".to_owned());
        }
        if self.declaration(base).is_none_or(|base| base.kind != Kind::Class) {
            return Err(format!("its base, {base}, is not a declared class"));
        }
        Ok(())
    }

    fn validate_relations(&self, declaration: &Declaration) -> Result<(), String> {
        if let Some(other) = declaration.interfaces.iter().find(|it| !self.is_interface(it)) {
            return Err(format!("{other} is not a declared interface"));
        }
        if let Some(bound) =
            declaration.bounds.iter().find(|it| usize::from(it.parameter) >= declaration.parameters.len())
        {
            return Err(format!("there is no generic parameter {} to constrain", bound.parameter));
        }
        let mut of_no_field = declaration.all_types().skip(declaration.types().count());
        match of_no_field.find(|ty| matches!(ty, Type::FixedBuffer(..))) {
            Some(buffer) => Err(format!("only a field can be a {buffer}")),
            None => Ok(()),
        }
    }

    /// `parameters` is how many generic parameters there are to use, and `outer` the type that `ty` is written in.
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
}

fn validate_names(declaration: &Declaration) -> Result<(), &'static str> {
    let fits_metadata = |name: &str| !name.is_empty() && !name.contains('\0');
    let name = &declaration.name;
    if !fits_metadata(name) || name.parse().ok() != Some(Type::named(name.clone())) {
        return Err("this is not a name that a type can have");
    }
    let fields = declaration.fields.iter().map(|field| &field.name);
    let statics = declaration.statics.iter().map(|field| &field.name);
    let methods = declaration.methods.iter().map(|method| &method.name);
    if !fields.chain(statics).chain(methods).chain(&declaration.parameters).all(|name| fits_metadata(name)) {
        return Err("a member's or a parameter's name is empty or holds a NUL");
    }
    Ok(())
}

fn validate_members(declaration: &Declaration) -> Result<(), &'static str> {
    let Declaration { kind, fields, statics, parameters, constraints, .. } = declaration;
    if *kind == Kind::Enum && !matches!(fields.as_slice(), [only] if matches!(only.ty, Type::Primitive(_))) {
        return Err("an enum has one field, of its underlying type");
    }
    if !constraints.is_empty() && constraints.len() != parameters.len() {
        return Err("constraints needs one list for each generic parameter");
    }
    if statics.iter().any(|field| matches!(field.ty, Type::FixedBuffer(..))) {
        return Err("a fixed buffer cannot be static");
    }
    if *kind == Kind::Interface && !fields.is_empty() {
        return Err("an interface has no instance fields");
    }
    Ok(())
}

fn validate_numbers(declaration: &Declaration) -> Result<(), String> {
    let offsets = declaration.fields.iter().filter_map(|field| field.offset);
    if offsets.chain([declaration.size]).any(|number| i32::try_from(number).is_err()) {
        return Err("a size or an offset is 2 GiB or more".to_owned());
    }
    for marshal in declaration.fields.iter().filter_map(|field| field.marshal) {
        let takes_count = matches!(marshal.native, Unmanaged::ByValArray | Unmanaged::ByValTStr);
        let is_valid = match marshal.count {
            Some(count) => takes_count && count <= LARGEST_COUNT,
            None => marshal.element.is_none(),
        };
        if !is_valid {
            return Err(format!(
                "a marshalled count goes with ByValArray or ByValTStr, is at most {LARGEST_COUNT}, and is needed with an element"
            ));
        }
    }
    Ok(())
}
