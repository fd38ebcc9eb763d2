//! A dump's types as JSON Lines: each a layout line, with more keys.

use serde::Serialize;

use super::shown::Shown;
use crate::command::cli::layouts::record;
use crate::command::cli::output::{json_line, print};
use crate::command::error::Result;
use crate::command::inspector::Population;
use crate::command::record::Record;
use crate::model::{Name, Type, unqualified};

pub fn layout_line(shown: &Shown<'_>, ty: &Type, population: Option<&Population>) -> Record {
    let mut line = Record { count: Some(population.map_or(0, |it| it.count)), ..record(shown.side, ty) };
    line.notes.extend(shown.misprediction(ty));
    // A process can have two versions of an assembly, and lists of their types, whose lines have to be told apart.
    if ty.parts().iter().any(|part| !assemblies_in(part).is_empty()) {
        return Record { name: ty.to_string(), assembly: None, ..line };
    }
    Record { assembly: assemblies_in(ty).pop().map(Name::from), ..line }
}

/// The assemblies that are written into the names in a type, because those have namesakes.
pub fn assemblies_in(ty: &Type) -> Vec<&str> {
    let mut assemblies = Vec::new();
    ty.walk(&mut |part| {
        if let Type::Named(name, _) = part {
            assemblies
                .extend(name.strip_suffix(unqualified(name)).and_then(|it| it.strip_prefix('[')?.strip_suffix(']')));
        }
    });
    assemblies
}

pub fn print_line(layout: &Record, more: &impl Serialize) -> Result<()> {
    #[derive(Serialize)]
    struct Line<'a, T> {
        #[serde(flatten)]
        layout: &'a Record,
        #[serde(flatten)]
        more: &'a T,
    }
    print(&json_line(&Line { layout, more })?)
}
