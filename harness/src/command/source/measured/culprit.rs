//! Finds the field or the base class for which a runtime refuses a type, where its message names none.

use itertools::Itertools;

use crate::model::{Declaration, Outcome, Scope, Type};

/// A part of a type that has to load before the type can.
pub(super) struct Suspect {
    /// Such as "its field Next".
    role: String,
    pub ty: Type,
}

/// The likeliest first.
pub(super) fn suspects(scope: &Scope<'_>, ty: &Type) -> Vec<Suspect> {
    let mut suspects = Vec::new();
    if let Type::Array(element, _) = ty {
        suspects.push(Suspect { role: "its element".to_owned(), ty: (**element).clone() });
    }
    let Some(declaration) = scope.declaration(ty) else { return suspects };
    suspects.extend(scope.base(ty).map(|base| Suspect { role: "its base class".to_owned(), ty: base.into_owned() }));
    let fields = declaration.fields.iter().map(|field| ("field", &field.name, &field.ty));
    let statics = declaration.statics.iter().map(|field| ("static field", &field.name, &field.ty));
    for (sort, name, held) in fields.chain(statics) {
        let held = held.substitute(ty.parts()).into_owned();
        if scope.is_struct(&held) {
            suspects.push(Suspect { role: format!("its {sort} {name}"), ty: held });
        }
    }
    for argument in &declaration.interface_arguments {
        let ty = argument.substitute(ty.parts()).into_owned();
        suspects.push(Suspect { role: "an argument of one of its interfaces".to_owned(), ty });
    }
    let arguments = ty.parts().iter().filter(|it| scope.declaration(it).is_some());
    suspects.extend(arguments.map(|it| Suspect { role: "its generic argument".to_owned(), ty: it.clone() }));
    suspects.retain(|suspect| suspect.ty != *ty);
    suspects
}

/// A sentence to follow the runtime's own. `outcome_of` gives what the runtime said of each suspect.
pub(super) fn explain<'a>(
    scope: &Scope<'_>,
    ty: &Type,
    message: &str,
    outcome_of: impl Fn(&Type) -> &'a Outcome,
) -> Option<String> {
    let mut suspects = suspects(scope, ty).into_iter();
    if let Some(Suspect { role, ty }) = suspects.find(|it| matches!(outcome_of(&it.ty), Outcome::Refused(_))) {
        return Some(format!("The type of {role}, {}, does not load either.", ty.csharp_name()));
    }
    fields_at_named_offset(scope.declaration(ty)?, message)
}

/// A refusal of an explicit layout gives an offset, and leaves the reader to look for the field.
fn fields_at_named_offset(declaration: &Declaration, message: &str) -> Option<String> {
    let (_, rest) = message.split_once("at offset ")?;
    let offset: u32 = rest.split(|letter: char| !letter.is_ascii_digit()).next()?.parse().ok()?;
    let there = declaration.fields.iter().filter(|field| field.offset == Some(offset));
    match there.map(|field| &field.name).collect_vec().as_slice() {
        [] => None,
        [only] => Some(format!("The field at offset {offset} is {only}.")),
        several => Some(format!("The fields at offset {offset} are {}.", several.iter().join(" and "))),
    }
}
