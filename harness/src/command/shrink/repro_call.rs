//! The part of a repro that makes a real P/Invoke, and prints the bytes that arrive.

use itertools::Itertools;

use super::repro_instance;
use crate::command::console::printable;
use crate::command::generate::csharp;
use crate::model::{Declaration, Scope, Type};

const MEMBERS: &str = include_str!("repro_call.cs.txt");

/// C# lets no parameter refer to one of these.
const RESTRICTED: [&str; 4] =
    ["System.ArgIterator", "System.RuntimeArgumentHandle", "System.TypedReference", "System.Void"];

/// The members of `Repro` that `PrintCall` needs, if the subject has fields that a call could pass.
pub fn members(scope: &Scope<'_>, subject: &Type) -> Option<String> {
    let declaration = scope.declaration(subject).filter(|it| it.kind.is_struct() || it.has_layout())?;
    if declaration.core_name().is_some_and(|name| RESTRICTED.contains(&name)) {
        return None;
    }
    let [printing, by_reference, by_value] = MEMBERS.split("//---\n").collect_vec()[..] else {
        unreachable!("the template has two alternatives")
    };
    let name = printable(&csharp::spell(subject, &[]));
    let (parameter, argument) = match declaration.kind.is_struct() {
        true => (format!("[In] ref {name}"), "ref value"),
        false => (format!("[In, MarshalAs(UnmanagedType.LPStruct)] {name}"), "value"),
    };
    let mut call = by_reference
        .replace("$PARAMETER", &parameter)
        .replace("$ARGUMENT", argument)
        .replace("$SIZE", &size(scope, subject, declaration, &name));
    if declaration.disable_runtime_marshalling && declaration.kind.is_struct() {
        let by_value = by_value.replace("$SUBJECT", &name);
        call = format!("#if NET7_0_OR_GREATER\n{by_value}#else\n{call}#endif\n");
    }
    Some(format!("{printing}\n{call}\n{}", repro_instance::method(scope, subject, declaration)))
}

/// An expression for the number of bytes to look at.
fn size(scope: &Scope<'_>, subject: &Type, declaration: &Declaration, name: &str) -> String {
    // Marshal.SizeOf takes no generic type, and older C# has no sizeof for one with references.
    let is_plain_generic =
        declaration.kind.is_struct() && !subject.parts().is_empty() && !scope.holds_reference(subject);
    match declaration.is_abstract {
        true => "0".to_owned(),
        false if is_plain_generic => format!("sizeof({name})"),
        false => format!("Marshal.SizeOf(typeof({name}))"),
    }
}
