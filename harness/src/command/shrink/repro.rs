//! A case as a C# program that prints its own layout, fit to paste into a bug report.

use itertools::Itertools;

use super::case::Case;
use super::{repro_call, repro_precompiled, repro_statics};
use crate::command::console::printable;
use crate::command::generate::csharp;
use crate::model::{Declaration, Kind, Outcome, Runtime, Scope, Type, View, framework};

/// It has no lambda and no other type, so that as an input it adds only `Repro` to the case's own types.
const PROGRAM: &str = include_str!("repro.cs.txt");
const GC_MAP_MEMBERS: &str = include_str!("repro_gc_map.cs.txt");
const ALIGNMENT_MEMBERS: &str = include_str!("repro_alignment.cs.txt");
const ASSEMBLY_MEMBERS: &str = include_str!("repro_assembly.cs.txt");
const REFLECTION: &str = "using System.Reflection;\nusing System.Reflection.Emit;\n";
const DIGITS_PER_LINE: usize = 112;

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

pub struct Repro<'a> {
    pub case: &'a Case,
    pub view: View,
    /// The one that the finding is on. If that compiles ahead of time, the program is for it to compile.
    pub runtime: Runtime,
    pub header: &'a [String],
    /// They say what else there is to print.
    pub outcomes: &'a [Outcome; 2],
    /// The structs that an earlier release has in place of the framework's.
    pub stand_ins: Vec<&'a Declaration>,
}

/// A case's types, written from their declarations.
pub struct Assembly {
    pub hexadecimal: String,
    /// Of the types to load, in order.
    pub tokens: Vec<u32>,
}

/// A method that `Main` calls, and the members of `Repro` that it takes.
type Step = (&'static str, String);

impl Repro<'_> {
    pub fn program(&self) -> String {
        let (case, corpus) = (self.case, self.case.corpus());
        let scope = Scope::new([&corpus, framework::declarations(self.runtime)]);
        let (advice, usings, code) = if self.runtime.engine.is_precompiled() {
            let advice = comments(&[repro_precompiled::how_to_run(self.runtime.engine).to_owned()]);
            (advice, "", repro_precompiled::code(&scope, &case.subject, self.view))
        } else {
            let types = case
                .load_order()
                .iter()
                .map(|ty| format!("typeof({})", printable(&csharp::spell(ty, &[]))))
                .collect_vec();
            (String::new(), REFLECTION, reflecting_code(&types, self.view))
        };
        let first = self
            .outcomes
            .iter()
            .find_map(Outcome::misplaced_static)
            .map(|flaw| ("PrintStatics", repro_statics::members(&scope, case, flaw)));
        let last = match self.view {
            View::Marshalled => {
                repro_call::members(&scope, &case.subject, self.outcomes).map(|members| ("PrintCall", members))
            }
            View::Managed => self.further_step(),
        };
        let mut code = with_steps(&code, first, last);
        if case.declarations.iter().any(csharp::is_bad_inline_array) {
            code += csharp::UNCHECKED_INLINE_ARRAY;
        }
        if disables_marshalling(case, self.view) {
            code += ATTRIBUTE_FOR_OLD_RUNTIMES;
        }
        code.extend(self.stand_ins.iter().map(|it| self.stand_in(it)));
        format!(
            "{}{advice}{}{usings}\n{}\n{code}",
            comments(self.header),
            csharp::USINGS,
            declarations(case, self.view)
        )
    }

    /// For types that C# cannot declare as they are. The program has them in an assembly, which it loads.
    pub fn program_with(&self, assembly: &Assembly) -> String {
        let types = assembly.tokens.iter().map(|token| format!("Types.ResolveType({token:#x})")).collect_vec();
        let lines = assembly
            .hexadecimal
            .as_bytes()
            .chunks(DIGITS_PER_LINE)
            .map(|line| format!("\"{}\"", String::from_utf8_lossy(line)));
        let members = ASSEMBLY_MEMBERS.replace("$IMAGE", &lines.format(" +\n        ").to_string());
        let code = reflecting_code(&types, self.view).replace("//MEMBERS\n", &format!("//MEMBERS\n\n{members}"));
        let outline =
            ["C# cannot express the types, so this program has their assembly in it. They are much like these:"]
                .into_iter()
                .chain(declarations(self.case, self.view).lines())
                .map(str::to_owned)
                .collect_vec();
        let last = self.further_step().filter(|_| self.view == View::Managed);
        format!(
            "{}{}{}{REFLECTION}\n{}",
            comments(self.header),
            comments(&outline),
            csharp::USINGS,
            with_steps(&code, None, last)
        )
    }

    fn further_step(&self) -> Option<Step> {
        let [from, to] = self.outcomes.each_ref().map(|it| it.layout()?.alignment);
        if self.runtime.engine.is_precompiled() {
            None
        } else if self.outcomes.iter().filter_map(Outcome::wrong_gc_map).any(|it| !it.in_array) {
            Some(("PrintGcMap", GC_MAP_MEMBERS.to_owned()))
        } else {
            let is_struct =
                self.case.declarations.iter().any(|it| it.is(&self.case.subject) && it.kind == Kind::Struct);
            (is_struct && from.zip(to).is_some_and(|(from, to)| from != to))
                .then(|| ("PrintAlignment", ALIGNMENT_MEMBERS.to_owned()))
        }
    }

    fn stand_in(&self, declaration: &Declaration) -> String {
        let (namespace, _) = declaration.name.rsplit_once('.').unwrap_or_default();
        let alone =
            Case { declarations: vec![declaration.clone()], subject: declaration.open_type(), before: Vec::new() };
        let (release, code) =
            (self.runtime.release.unwrap_or_default(), csharp::declarations(&alone.with_identifiers().declarations));
        format!("\n#if !NET{release}_0_OR_GREATER\nnamespace {}\n{{\n{code}}}\n#endif\n", printable(namespace))
    }
}

fn with_steps(code: &str, first: Option<Step>, last: Option<Step>) -> String {
    let call = |step: &Option<Step>| step.iter().map(|(method, _)| format!("        {method}();\n")).join("");
    let members = first.iter().chain(&last).map(|(_, members)| format!("\n{members}")).join("");
    code.replace("//FIRST\n", &call(&first)).replace("//LAST\n", &call(&last)).replace("//MEMBERS\n", &members)
}

/// `types` has an expression for each type to load. The last is the subject.
fn reflecting_code(types: &[String], view: View) -> String {
    let [_, managed, marshalled, _] = PROGRAM.split("//---\n").collect_vec()[..] else {
        unreachable!("the template has two alternatives")
    };
    let program = PROGRAM.replace(if view == View::Managed { marshalled } else { managed }, "").replace("//---\n", "");
    let (subject, before) = types.split_last().expect("a case has a subject");
    let first: String = before.iter().map(|ty| format!("        GC.KeepAlive({ty});\n")).collect();
    let body = match first.as_str() {
        "" => format!(" => {subject};"),
        _ => format!("\n    {{\n{first}        return {subject};\n    }}"),
    };
    program.replace(" => typeof(SUBJECT);", &body)
}
