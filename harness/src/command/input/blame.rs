//! Checks the declarations that the inputs came to, and finds the file to blame for a bad one.

use std::path::Path;

use serde::Deserialize;

use super::inputs::Inputs;
use super::library::Library;
use crate::command::error::{Error, Result};
use crate::command::host::{Imported, SourceType, UserAssembly};
use crate::model::{Declaration, Name, Type, format};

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
fn file_of<'a>(source: Option<&'a SourceType>, assembly: Option<&Name>, users: &'a [UserAssembly]) -> Option<&'a Path> {
    let built = || users.iter().find(|it| Some(&it.name) == assembly).map(|it| Path::new(&it.path));
    source.map(|it| it.file.as_path()).or_else(built)
}

impl Inputs {
    pub(super) fn validate(&self, library: &Library) -> Result<()> {
        let scope = library.scope();
        let reserved = library.common_framework_names();
        for declaration in self.corpus.declarations() {
            if reserved.contains(&&declaration.name) {
                return Err(self.blame_corpus(
                    &declaration.name,
                    format!("{} is a framework type, and cannot be declared again", declaration.name),
                ));
            }
            scope.validate(declaration).map_err(|problem| self.blame_corpus(&declaration.name, problem))?;
        }
        let own: Vec<Type> = library.own.iter().filter_map(|name| Some(scope.get(name)?.open_type())).collect();
        let Err((culprit, problem)) = scope.closure(own.iter().chain(&library.subjects)) else { return Ok(()) };
        let name =
            scope.declaration(culprit).map_or(culprit.to_string().into(), |declaration| declaration.name.clone());
        let problem = if problem.starts_with("it") { format!("{name}: {problem}") } else { problem };
        let assembly = scope.get(&name).and_then(|it| it.assembly.as_ref());
        let file = file_of(library.sources.get(&name), assembly, &library.assemblies);
        Err(file.map_or_else(|| self.blame_corpus(&name, problem.clone()), |file| Error::in_file(file, &problem)))
    }

    pub(super) fn blame_corpus(&self, name: &str, problem: String) -> Error {
        self.origins
            .get(name)
            .map_or_else(|| Error::input(&problem), |(file, line)| Error::at_line(file, *line, &problem))
    }
}
