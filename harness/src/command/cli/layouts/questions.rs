//! Asks the sources about types, in such a way that a runtime's failures show.

use rustc_hash::FxHashMap;

use super::request::Detail;
use crate::command::error::Result;
use crate::command::probe::Descriptor;
use crate::command::show::{Side, call};
use crate::command::source::{Layouts, Question, Source, predicted};
use crate::model::anatomy::Anatomy;
use crate::model::{Corpus, Declaration, Outcome, Type, View};

/// `Layouts::ask` loads a type's parts before the type, and a runtime can accept that where it would refuse a program's own
/// order, or die of it. So a runtime is first asked for the types alone, and a failure there stands.
pub fn layouts<'a>(source: &'a Source, local: &'a Corpus, subjects: &[Type]) -> Result<Layouts<'a>> {
    if !source.abilities().loads_types {
        return Layouts::ask(source, local, subjects);
    }
    let first: Vec<(&Type, Outcome)> = subjects.iter().zip(source.answer(&Question::new(local, subjects))?).collect();
    let harmless: Vec<Type> =
        first.iter().filter(|(_, outcome)| !outcome.is_fault()).map(|(ty, _)| (*ty).clone()).collect();
    let mut layouts = Layouts::ask(source, local, &harmless)?;
    for (ty, outcome) in first.into_iter().filter(|(_, outcome)| outcome.layout().is_none()) {
        layouts.set(ty.clone(), outcome);
    }
    Ok(layouts)
}

/// For a source of layouts in memory, one that predicts what calls do to its types. That spares a runtime the calls.
pub fn predictor_of_calls(source: &Source) -> Option<Source> {
    let applies = source.view == View::Managed && source.runtime.engine.has_marshalled_layout();
    applies.then(|| Source { view: View::Marshalled, ..predicted::source_to_check(source) })
}

/// Those of the subjects that may have a marshalled layout.
pub fn marshallable(layouts: &Layouts<'_>, subjects: &[Type]) -> Vec<Type> {
    let may_have_one = |ty: &&Type| {
        layouts.outcome(ty).layout().is_some() && layouts.scope().declaration(ty).is_some_and(Declaration::has_layout)
    };
    subjects.iter().filter(may_have_one).cloned().collect()
}

/// The marshalled layouts of those types that may have one, for a table to mention where they differ. A call can crash
/// a runtime, so only the `Marshal` class is asked, and only where a call is predicted to agree with it.
pub fn marshalled(side: &Side<'_>, subjects: &[Type]) -> Result<FxHashMap<Type, Outcome>> {
    let (source, nothing) = (side.layouts.source, Corpus::default());
    let mut asked = marshallable(side.layouts, if source.view == View::Managed { subjects } else { &[] });
    asked.retain(|ty| call::agrees_with_marshal_class(side, ty));
    let outcomes = source.answer_in(View::Marshalled, &Question { calls: false, ..Question::new(&nothing, &asked) })?;
    Ok(asked.into_iter().zip(outcomes).collect())
}

/// For each subject, if they are wanted. Otherwise it is empty.
pub fn descriptors(side: &Side<'_>, subjects: &[Type], detail: Option<Detail>) -> Result<Vec<Option<Vec<Descriptor>>>> {
    side.layouts.source.descriptors(if detail == Some(Detail::Descriptors) { subjects } else { &[] })
}
