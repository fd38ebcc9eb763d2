//! The part of a repro that touches static fields in order, and prints what is wrong with where one lies.

use itertools::Itertools;

use super::case::Case;
use crate::command::console::printable;
use crate::command::generate::csharp;
use crate::model::{Scope, Statics, Type};

const MEMBERS: &str = include_str!("repro_statics.cs.txt");

/// The members of `Repro` that `PrintStatics` needs.
pub fn members(scope: &Scope<'_>, case: &Case, flaw: &Statics) -> String {
    let place = |owner: &Type, field: &str| printable(&format!("{}.{field}", csharp::spell(owner, &[])));
    let order = case.load_order();
    let touches = order
        .iter()
        .flat_map(|ty| scope.declaration(ty).into_iter().flat_map(|it| &it.statics).map(|it| place(ty, &it.name)));
    let report = match flaw {
        Statics::Misaligned { field, alignment, .. } => {
            let field = place(&case.subject, field);
            format!("$\"{field} is misaligned by {{AddressOf(ref {field}) % {alignment}}}\"")
        }
        Statics::Overlapping { field, owner, other } => {
            let (field, other) = (place(&case.subject, field), place(owner, other));
            format!("$\"{field} and {other} overlap by {{Overlap(ref {field}, ref {other})}}\"")
        }
        Statics::Sound => "\"\"".to_owned(),
    };
    MEMBERS
        .replace("//TOUCHES\n", &touches.map(|field| format!("        AddressOf(ref {field});\n")).join(""))
        .replace("$REPORT", &report)
}
