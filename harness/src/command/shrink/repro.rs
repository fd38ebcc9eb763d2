//! A case as a C# program that prints its own layout, fit to paste into a bug report.

use itertools::Itertools;

use super::case::Case;
use crate::command::console::printable;
use crate::command::generate::csharp;
use crate::model::{Type, View};

/// It has no lambda and no other type, so that as an input it adds only `Repro` to the case's own types.
const PROGRAM: &str = include_str!("repro.cs.txt");

pub fn declarations(case: &Case) -> String {
    csharp::declarations(&case.declarations)
}

pub fn comments(lines: &[String]) -> String {
    lines.iter().map(|line| format!("// {}\n", printable(line))).collect()
}

pub fn program(case: &Case, view: View, header: &[String]) -> String {
    let header = comments(header);
    let shim =
        if case.declarations.iter().any(csharp::is_bad_inline_array) { csharp::UNCHECKED_INLINE_ARRAY } else { "" };
    let [_, managed, marshalled, _] = PROGRAM.split("//---\n").collect_vec()[..] else {
        unreachable!("the template has two alternatives")
    };
    let program = PROGRAM.replace(if view == View::Managed { marshalled } else { managed }, "").replace("//---\n", "");
    let spell = |ty: &Type| printable(&csharp::spell(ty, &[]));
    let first: String =
        case.before.iter().map(|ty| format!("        GC.KeepAlive(typeof({}));\n", spell(ty))).collect();
    let body = match first.as_str() {
        "" => format!(" => typeof({});", spell(&case.subject)),
        _ => format!("\n    {{\n{first}        return typeof({});\n    }}", spell(&case.subject)),
    };
    let program = program.replace(" => typeof(SUBJECT);", &body);
    format!(
        "{header}{}using System.Reflection;\nusing System.Reflection.Emit;\n\n{}\n{program}{shim}",
        csharp::USINGS,
        declarations(case)
    )
}
