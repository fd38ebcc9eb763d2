//! The part of a repro that makes a real P/Invoke, and prints the bytes that arrive.

use itertools::Itertools;

use super::repro_instance;
use crate::command::console::printable;
use crate::command::generate::csharp;
use crate::model::{Arrival, Declaration, Outcome, Scope, Type};

const MEMBERS: &str = include_str!("repro_call.cs.txt");

/// C# lets no parameter refer to one of these.
const RESTRICTED: [&str; 4] =
    ["System.ArgIterator", "System.RuntimeArgumentHandle", "System.TypedReference", "System.Void"];

/// The members of `Repro` that `PrintCall` needs, if the subject has fields that a call could pass.
pub fn members(scope: &Scope<'_>, subject: &Type, outcomes: &[Outcome; 2]) -> Option<String> {
    let declaration = scope.declaration(subject).filter(|it| it.kind.is_struct() || it.has_layout())?;
    if declaration.core_name().is_some_and(|name| RESTRICTED.contains(&name)) {
        return None;
    }
    let [printing, by_reference, by_value, overwriting] = MEMBERS.split("//---\n").collect_vec()[..] else {
        unreachable!("the template has four parts")
    };
    let name = printable(&csharp::spell(subject, &[]));
    let comes_back = scope.embedded_types(subject).iter().all(|ty| scope.can_be_converted_back(ty));
    let direction = if comes_back { "In, Out" } else { "In" };
    let (parameter, argument) = match declaration.kind.is_struct() {
        true => (format!("[{direction}] ref {name}"), "ref value"),
        false => (format!("[{direction}, MarshalAs(UnmanagedType.LPStruct)] {name}"), "value"),
    };
    let instance = repro_instance::filled(scope, subject, declaration);
    let mut calls = outcomes.iter().filter_map(|it| it.layout()?.call.as_ref());
    let mut call = match calls.any(|it| it.arrivals.contains(&Arrival::OneWay)) {
        true => format!("{by_reference}\n{overwriting}")
            .replace("//BACK\n", "        PrintWhatComesBack(value, arrived.Length);\n"),
        false => by_reference.replace("//BACK\n", ""),
    };
    call = call
        .replace("$PARAMETER", &parameter)
        .replace("$ARGUMENT", argument)
        .replace("$SIZE", &size(scope, subject, declaration, &name))
        .replace("$SUBJECT", &name)
        .replace("$VALUES", &instance.values);
    if declaration.disable_runtime_marshalling && declaration.kind.is_struct() {
        let by_value = by_value.replace("$SUBJECT", &name);
        call = format!("#if NET7_0_OR_GREATER\n{by_value}#else\n{call}#endif\n");
    }
    Some(format!("{printing}\n{call}\n{}", instance.method))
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
