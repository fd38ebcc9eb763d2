//! Has a batch of types written as an assembly.

use std::path::Path;

use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use super::host;
use crate::error::Result;
use crate::model::{Declaration, Kind, Scope, Type};

/// Types to ask a runtime about.
pub struct Batch<'a> {
    pub scope: &'a Scope<'a>,
    pub subjects: &'a [Type],
    /// Whether a type is to be loaded from its own assembly. The others are written anew from their declarations.
    pub is_resident: &'a dyn Fn(&Declaration) -> bool,
    /// Whether structs' alignments are wanted.
    pub alignment: bool,
}

#[derive(Serialize)]
struct Request<'a> {
    core_library: &'a str,
    types: Vec<&'a Declaration>,
    externals: Vec<External<'a>>,
    subjects: &'a [Type],
    alignment: bool,
    file: Option<&'a Path>,
}

#[derive(Serialize)]
struct External<'a> {
    name: &'a str,
    assembly: &'a str,
    kind: Kind,
}

#[derive(Deserialize)]
pub struct Emitted {
    /// Two for each subject: its own, and its alignment holder's or 0.
    pub tokens: Vec<u32>,
    /// The assembly, in base 64.
    pub image: String,
}

/// Has the assembly written to `file`, if there is one, in place of sending it back.
pub fn emit(batch: &Batch<'_>, core_library: &str, file: Option<&Path>) -> Result<Emitted> {
    let (mut types, mut externals) = (Vec::new(), Vec::new());
    let mut seen: FxHashSet<&str> = FxHashSet::default();
    let mut pending: Vec<&Type> = batch.subjects.iter().rev().collect();
    while let Some(ty) = pending.pop() {
        pending.extend(ty.parts());
        let Some(declaration) = batch.scope.declaration(ty).filter(|declaration| seen.insert(&declaration.name)) else {
            continue;
        };
        if declaration.missing.is_some() || (batch.is_resident)(declaration) {
            let assembly = declaration.assembly.as_deref().unwrap_or("missing");
            externals.push(External { name: &declaration.name, assembly, kind: declaration.kind });
        } else {
            types.push(declaration);
            pending.extend(declaration.types().filter(|ty| !matches!(ty, Type::Primitive(_))));
        }
    }
    host::ask(
        "emit",
        &Request { core_library, types, externals, subjects: batch.subjects, alignment: batch.alignment, file },
    )
}
