//! A dump's types as JSON Lines: each a layout line, with more keys.

use serde::Serialize;

use super::Shown;
use crate::command::cli::layouts::record;
use crate::command::cli::output::print;
use crate::command::console::printable;
use crate::command::error::Result;
use crate::command::probe::inspector::Population;
use crate::command::record::Record;
use crate::model::{Type, unqualified};

pub fn layout_line(shown: &Shown<'_>, ty: &Type, population: Option<&Population>) -> Record {
    let mut line = Record { count: Some(population.map_or(0, |it| it.count)), ..record(shown.side, ty) };
    line.notes.extend(shown.misprediction(ty));
    // A process can have lists of two types of one name, whose lines have to be told apart.
    let has_namesake = ty.parts().iter().any(|part| part.mentions(|name| unqualified(name) != name));
    if has_namesake { Record { name: ty.to_string(), assembly: None, ..line } } else { line }
}

/// JSON may hold characters that a terminal would act on. As escapes they mean the same.
pub fn print_line(layout: &Record, more: &impl Serialize) -> Result<()> {
    #[derive(Serialize)]
    struct Line<'a, T> {
        #[serde(flatten)]
        layout: &'a Record,
        #[serde(flatten)]
        more: &'a T,
    }
    print(&(printable(&serde_json::to_string(&Line { layout, more }).map_err(std::io::Error::from)?) + "\n"))
}
