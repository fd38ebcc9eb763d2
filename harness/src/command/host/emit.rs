//! Has a batch of types written as an assembly.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::server::ask;
use crate::command::error::Result;
use crate::model::{Declaration, Kind, Oddity, Overrider, Scope, Type};

/// Types to ask a runtime about.
pub struct TypesToLoad<'a> {
    pub scope: &'a Scope<'a>,
    pub subjects: &'a [Type],
    /// Whether a type is to be loaded from its own assembly. The others are written anew from their declarations.
    pub has_own_assembly: &'a dyn Fn(&Declaration) -> bool,
    /// Whether structs' alignments are wanted.
    pub alignment: bool,
}

#[derive(Serialize)]
struct Request<'a> {
    core_library: &'a str,
    #[serde(flatten)]
    declarations: Declarations<'a>,
    subjects: &'a [Type],
    alignment: bool,
    #[serde(flatten)]
    file: Option<AssemblyFile<'a>>,
}

/// One assembly with all of the types, whichever they name.
#[derive(Clone, Copy, Serialize)]
pub struct AssemblyFile<'a> {
    pub name: &'a str,
    pub file: &'a Path,
}

/// What the host tool needs to know of the subjects, and of all that they name.
#[derive(Serialize)]
pub struct Declarations<'a> {
    types: Vec<Written<'a>>,
    externals: Vec<External<'a>>,
}

/// A declaration, and what follows from those that it inherits.
#[derive(Serialize)]
struct Written<'a> {
    #[serde(flatten)]
    declaration: &'a Declaration,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    interfaces_to_write: Vec<Type>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    overriders: Vec<Overrider>,
}

impl<'a> Written<'a> {
    fn new(scope: &Scope<'_>, declaration: &'a Declaration) -> Self {
        let is_as_listed =
            declaration.interfaces.is_empty() || declaration.oddities.contains(&Oddity::DirectInterfacesOnly);
        let interfaces_to_write =
            if is_as_listed { declaration.interfaces.clone() } else { scope.own_interfaces(declaration) };
        Self { declaration, interfaces_to_write, overriders: scope.overriders(declaration) }
    }
}

#[derive(Serialize)]
struct External<'a> {
    name: &'a str,
    assembly: &'a str,
    kind: Kind,
    #[serde(rename = "abstract")]
    is_abstract: bool,
}

#[derive(Deserialize)]
pub struct Emitted {
    /// Two for each subject: its own, and that of its alignment holder, of the class with its P/Invokes, or 0.
    pub tokens: Vec<u32>,
    /// The assemblies, in base 64, of which the last has the tokens. Or `@` and the name of a registered one.
    pub images: Vec<String>,
}

/// Has the assembly written to `file`, if there is one, in place of sending it back.
pub fn emit(types: &TypesToLoad<'_>, core_library: &str, file: Option<AssemblyFile<'_>>) -> Result<Emitted> {
    let TypesToLoad { subjects, alignment, .. } = *types;
    ask("emit", &Request { core_library, declarations: declarations(types), subjects, alignment, file })
}

pub fn declarations<'a>(types: &TypesToLoad<'a>) -> Declarations<'a> {
    declarations_where(types, types.has_own_assembly)
}

/// The same, with another choice of the types that stay in their own assemblies.
pub fn declarations_where<'a>(types: &TypesToLoad<'a>, stays: impl Fn(&Declaration) -> bool) -> Declarations<'a> {
    let is_written = |it: &Declaration| it.missing.is_none() && !stays(it);
    let needed = types.scope.declarations_reached(types.subjects, is_written);
    let (written, externals): (Vec<&Declaration>, Vec<&Declaration>) =
        needed.into_iter().partition(|it| is_written(it));
    let external = |it: &'a Declaration| External {
        name: &it.name,
        assembly: it.assembly.as_deref().unwrap_or("missing"),
        kind: it.kind,
        is_abstract: it.is_abstract,
    };
    let written = written.into_iter().map(|it| Written::new(types.scope, it)).collect();
    Declarations { types: written, externals: externals.into_iter().map(external).collect() }
}
