//! The second measurement of a marshalled layout: what a real P/Invoke passes.

use serde::Serialize;

use super::asker::{Asker, CALL, outcomes};
use super::pool::Pool;
use super::reply::Reply;
use crate::command::error::Result;
use crate::command::host;
use crate::command::host::emit::{Declarations, Emitted, TypesToLoad, declarations_where};
use crate::model::{Declaration, Os, Outcome, Runtime, Type};

#[derive(Serialize)]
struct Request<'a> {
    #[serde(flatten)]
    declarations: Declarations<'a>,
    subjects: &'a [Type],
    c_library: &'a str,
}

pub(super) struct Caller<'a> {
    pub asker: &'a Asker<'a>,
    pub pool: &'a Pool,
    pub runtime: Runtime,
    pub fresh: bool,
}

impl Caller<'_> {
    /// `of_marshal_class` has what the `Marshal` class has said of each subject.
    pub fn measure(&self, types: &TypesToLoad<'_>, of_marshal_class: Vec<Reply>) -> Result<Vec<Outcome>> {
        with_calls(types, of_marshal_class, |subjects: &[Type], _| self.call(&TypesToLoad { subjects, ..*types }))
    }

    fn call(&self, types: &TypesToLoad<'_>) -> Result<Vec<Reply>> {
        if types.subjects.is_empty() {
            return Ok(Vec::new());
        }
        let request =
            Request { declarations: copies(types), subjects: types.subjects, c_library: c_library(self.runtime) };
        let emitted: Emitted = host::ask("emit-calls", &request)?;
        self.asker.ask(self.pool, CALL, &emitted, types.subjects, self.fresh)
    }
}

/// `call` is given the subjects that can be passed, and for each of all subjects whether it is among those.
pub(super) fn with_calls(
    types: &TypesToLoad<'_>,
    of_marshal_class: Vec<Reply>,
    call: impl FnOnce(&[Type], &[bool]) -> Result<Vec<Reply>>,
) -> Result<Vec<Outcome>> {
    let is_passed = |(ty, reply): (&Type, &Reply)| reply.shows_that_it_loads() && types.scope.has_fields_to_pass(ty);
    let passed: Vec<bool> = types.subjects.iter().zip(&of_marshal_class).map(is_passed).collect();
    let subjects: Vec<Type> =
        types.subjects.iter().zip(&passed).filter(|(_, passed)| **passed).map(|(ty, _)| ty.clone()).collect();
    let mut of_calls = call(&subjects, &passed)?.into_iter().zip(&subjects);
    let outcome = |(marshal_class, passed): (Outcome, bool)| match passed.then(|| of_calls.next()).flatten() {
        Some((of_call, ty)) => combine(types, ty, of_call, marshal_class),
        None => marshal_class,
    };
    Ok(outcomes(types, of_marshal_class).into_iter().zip(passed).map(outcome).collect())
}

/// Making an instance and converting it would run a type's own code, so all but the framework's are written anew.
pub(super) fn copies<'a>(types: &TypesToLoad<'a>) -> Declarations<'a> {
    declarations_where(types, |it: &Declaration| it.of_framework && (types.has_own_assembly)(it))
}

pub(super) fn c_library(runtime: Runtime) -> &'static str {
    if runtime.os == Os::Windows { "msvcrt" } else { "libc" }
}

fn combine(types: &TypesToLoad<'_>, ty: &Type, of_call: Reply, marshal_class: Outcome) -> Outcome {
    if matches!(of_call, Reply::Unseen) {
        return marshal_class.unseen();
    }
    // Where the type itself was written from its declaration, the copy is as good as the type.
    let is_failed_copy =
        !of_call.shows_that_it_loads() && types.scope.declaration(ty).is_some_and(types.has_own_assembly);
    match of_call.into_outcome(types.scope.fields_of(ty)) {
        Outcome::Refused(why) if is_failed_copy => {
            Outcome::Unknown(format!("a copy of it, to call with, does not load: {why}"))
        }
        of_call => of_call.against_marshal_class(marshal_class),
    }
}
