//! The declarations that the host tool has read, and the files that they came from.

use std::path::Path;

use serde::Deserialize;

use crate::command::error::{Error, Result};
use crate::command::host::{Imported, SourceType, UserAssembly};
use crate::model::{Declaration, Name, format};

/// A declaration can be beyond a limit.
pub fn parse_declarations(imported: &Imported) -> Result<Vec<Declaration>> {
    #[derive(Default, Deserialize)]
    struct Heading {
        name: Name,
        assembly: Option<Name>,
    }
    let parse = |json: &str| {
        serde_json::from_str(json).map_err(|error| {
            let Heading { name, assembly } = serde_json::from_str(json).unwrap_or_default();
            let problem = format!("{name}: {}", format::json_cause(&error));
            let file = file_of(imported.sources.get(&name), assembly.as_ref(), &imported.assemblies);
            file.map_or_else(|| Error::input(&problem), |file| Error::in_file(file, &problem))
        })
    };
    imported.types.iter().map(|json| parse(json.get())).collect()
}

/// A type's source file, or else its assembly. Nothing, if it is not one of the user's.
pub(super) fn file_of<'a>(
    source: Option<&'a SourceType>,
    assembly: Option<&Name>,
    users: &'a [UserAssembly],
) -> Option<&'a Path> {
    let built = || users.iter().find(|it| Some(&it.name) == assembly).map(|it| Path::new(&it.path));
    source.map(|it| it.file.as_path()).or_else(built)
}
