//! A case as a C# program that prints its own layout, fit to paste into a bug report.

use itertools::Itertools;

use super::case::Case;
use super::{repro_call, repro_precompiled};
use crate::command::console::printable;
use crate::command::generate::csharp;
use crate::model::{Runtime, Scope, Type, View, framework};

/// It has no lambda and no other type, so that as an input it adds only `Repro` to the case's own types.
const PROGRAM: &str = include_str!("repro.cs.txt");
const GC_MAP_MEMBERS: &str = include_str!("repro_gc_map.cs.txt");

const ATTRIBUTE_FOR_OLD_RUNTIMES: &str = "
#if !NET7_0_OR_GREATER
namespace System.Runtime.CompilerServices
{
    [CompilerGenerated]
    sealed class DisableRuntimeMarshallingAttribute : Attribute { }
}
#endif
";

pub fn declarations(case: &Case, view: View) -> String {
    let attribute = if disables_marshalling(case, view) { "[assembly: DisableRuntimeMarshalling]\n\n" } else { "" };
    format!("{attribute}{}", csharp::declarations(&case.declarations))
}

/// Only the subject's assembly counts, since that has the P/Invoke.
fn disables_marshalling(case: &Case, view: View) -> bool {
    let Type::Named(name, _) = &case.subject else { return false };
    view == View::Marshalled && case.declarations.iter().any(|it| it.name == *name && it.disable_runtime_marshalling)
}

pub fn comments(lines: &[String]) -> String {
    lines.iter().map(|line| format!("// {}\n", printable(line))).collect()
}

/// `runtime` is the one that the finding is on. If that compiles ahead of time, the program is for it to compile.
pub fn program(case: &Case, view: View, runtime: Runtime, header: &[String], prints_gc_map: bool) -> String {
    let corpus = case.corpus();
    let scope = Scope::new([&corpus, framework::declarations(runtime)]);
    let (advice, usings, mut code) = if runtime.engine.is_precompiled() {
        let advice = comments(&[repro_precompiled::how_to_run(runtime.engine).to_owned()]);
        (advice, "", repro_precompiled::code(&scope, &case.subject, view))
    } else {
        (String::new(), "using System.Reflection;\nusing System.Reflection.Emit;\n", reflecting_code(case, view))
    };
    let further = match view {
        View::Marshalled => repro_call::members(&scope, &case.subject).map(|members| ("PrintCall", members)),
        View::Managed => {
            (prints_gc_map && !runtime.engine.is_precompiled()).then(|| ("PrintGcMap", GC_MAP_MEMBERS.to_owned()))
        }
    };
    code = match further {
        Some((method, members)) => {
            code.replace("//CALL\n", &format!("        {method}();\n")).replace("//MEMBERS\n", &format!("\n{members}"))
        }
        None => code.replace("//CALL\n", "").replace("//MEMBERS\n", ""),
    };
    if case.declarations.iter().any(csharp::is_bad_inline_array) {
        code += csharp::UNCHECKED_INLINE_ARRAY;
    }
    if disables_marshalling(case, view) {
        code += ATTRIBUTE_FOR_OLD_RUNTIMES;
    }
    format!("{}{advice}{}{usings}\n{}\n{code}", comments(header), csharp::USINGS, declarations(case, view))
}

fn reflecting_code(case: &Case, view: View) -> String {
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
    program.replace(" => typeof(SUBJECT);", &body)
}
