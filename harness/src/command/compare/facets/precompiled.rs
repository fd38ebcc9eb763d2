//! How ReadyToRun code stands to the runtime: whether it is used, and whether the runtime has another layout.

use super::plain;
use crate::command::compare::difference::{Difference, both};
use crate::command::compare::terms::Terms;
use crate::model::{Facet, Outcome, Standing};

pub fn compare(answers: [&Outcome; 2], terms: &Terms) -> Option<Difference> {
    let layouts = both(answers.map(Outcome::layout))?;
    let of_runtimes = layouts.map(|layout| layout.of_runtime_at_odds());
    let words = match of_runtimes {
        [Some(from), Some(to)] => {
            let difference = plain::first_difference([from, to], terms)?;
            difference.words.map(|words| format!("has a runtime that, unlike its precompiled code, {words}"))
        }
        [None, None] if terms.kind.looks_at_use_of_precompiled_code() => {
            use_of_code(layouts.map(|it| it.standing.as_ref()))?
        }
        [None, None] => return None,
        _ => layouts.map(|layout| match layout.two_layouts() {
            Some(facts) => format!("has two layouts of it: {facts}"),
            None => "has one layout of it".to_owned(),
        }),
    };
    Some(Difference::of_flaw(Facet::Precompiled, of_runtimes.map(|it| it.is_some()), words))
}

/// Another program in the predictor's place says nothing of it.
fn use_of_code(standings: [Option<&Standing>; 2]) -> Option<[String; 2]> {
    let standings @ [from, to] = both(standings)?;
    let words = |standing: &Standing| match standing {
        Standing::LeftToJit => "leaves it to the JIT".to_owned(),
        _ => "has precompiled code for it".to_owned(),
    };
    (from != to && !standings.contains(&&Standing::AgreesOrLeftToJit)).then(|| standings.map(words))
}
