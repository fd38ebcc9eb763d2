//! Checks the declarations that the inputs came to, and finds the file to blame for a bad one.

use super::imported::file_of;
use super::inputs::Inputs;
use super::library::Library;
use crate::command::error::{Error, Result};
use crate::model::Type;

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
        let own: Vec<Type> =
            library.selection.own.iter().filter_map(|name| Some(scope.get(name)?.open_type())).collect();
        let Err((culprit, problem)) = scope.closure(own.iter().chain(&library.selection.subjects)) else {
            return Ok(());
        };
        let name =
            scope.declaration(culprit).map_or(culprit.to_string().into(), |declaration| declaration.name.clone());
        let problem = if problem.starts_with("it") { format!("{name}: {problem}") } else { problem };
        let assembly = scope.get(&name).and_then(|it| it.assembly.as_ref());
        let file = file_of(library.sources.types.get(&name), assembly, &library.assemblies.files);
        Err(file.map_or_else(|| self.blame_corpus(&name, problem.clone()), |file| Error::in_file(file, &problem)))
    }

    pub(super) fn blame_corpus(&self, name: &str, problem: String) -> Error {
        self.origins
            .get(name)
            .map_or_else(|| Error::input(&problem), |(file, line)| Error::at_line(file, *line, &problem))
    }
}
