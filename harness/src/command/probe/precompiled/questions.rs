//! Compiles a batch and asks it. If the compiler fails, the batch is halved until the type at fault is alone.

use super::code::Wanted;
use super::ready_to_run::combine;
use super::{CompiledBatch, Precompiler};
use crate::command::error::Result;
use crate::command::host::emit::{Emitted, TypesToLoad};
use crate::command::probe::asker::{Asker, CALL, outcomes, question_for};
use crate::command::probe::calls::{Caller, with_calls};
use crate::command::probe::death::Death;
use crate::command::probe::health::Health;
use crate::command::probe::reply::Reply;
use crate::command::process::Fault;
use crate::model::{Engine, Outcome, Type, View};

type Ask<'a, T> = &'a dyn Fn(&CompiledBatch<'_>, &TypesToLoad<'_>) -> Result<Vec<T>>;

/// A question to a compiled batch, which has an answer `T` for each subject.
struct Question<'a, T> {
    asker: &'a Asker<'a>,
    wanted: Wanted,
    ask: Ask<'a, T>,
    /// The answer for a subject that could not be asked.
    unasked: fn(Reply) -> T,
}

impl<'a> Question<'a, Outcome> {
    fn of_layouts(asker: &'a Asker<'a>, view: View, ask: Ask<'a, Outcome>) -> Self {
        Self { asker, wanted: Wanted::Layout(view), ask, unasked: |reply| reply.into_outcome(Vec::new()) }
    }
}

impl Precompiler {
    pub fn measure(&self, asker: &Asker<'_>, types: &TypesToLoad<'_>, view: View) -> Result<Vec<Outcome>> {
        let ask = |batch: &CompiledBatch<'_>, types: &TypesToLoad<'_>| {
            let is_native = self.runtime.engine == Engine::NativeAot;
            let emitted = if is_native { &batch.methods } else { &batch.types };
            let replies = asker.ask(&batch.pool, question_for(view), emitted, types.subjects, false)?;
            // Under ReadyToRun, marshalling is the runtime's business alone.
            if is_native || view == View::Marshalled {
                return Ok(outcomes(types, replies));
            }
            with_precompiled_code(asker, batch, types, replies)
        };
        self.answer(&Question::of_layouts(asker, view, &ask), types)
    }

    pub fn measure_calls(&self, asker: &Asker<'_>, types: &TypesToLoad<'_>) -> Result<Vec<Outcome>> {
        let view = View::Marshalled;
        if self.runtime.engine == Engine::NativeAot {
            return self.measure_compiled_calls(asker, types);
        }
        let ask = |batch: &CompiledBatch<'_>, types: &TypesToLoad<'_>| {
            let of_marshal_class = asker.ask(&batch.pool, question_for(view), &batch.types, types.subjects, false)?;
            Caller { asker, pool: &batch.pool, runtime: self.runtime, fresh: false }.measure(types, of_marshal_class)
        };
        self.answer(&Question::of_layouts(asker, view, &ask), types)
    }

    /// Under NativeAOT the P/Invokes are compiled into the batch's program.
    fn measure_compiled_calls(&self, asker: &Asker<'_>, types: &TypesToLoad<'_>) -> Result<Vec<Outcome>> {
        let ask = |batch: &CompiledBatch<'_>, types: &TypesToLoad<'_>| {
            let question = question_for(View::Marshalled);
            let of_marshal_class = asker.ask(&batch.pool, question, &batch.methods, types.subjects, false)?;
            with_calls(types, of_marshal_class, |subjects: &[Type], passed: &[bool]| {
                let pairs = batch.calls.tokens.chunks(2).zip(passed).filter(|(_, passed)| **passed);
                let tokens = pairs.flat_map(|(pair, _)| pair).copied().collect();
                asker.ask(&batch.pool, CALL, &Emitted { tokens, images: batch.calls.images.clone() }, subjects, false)
            })
        };
        let unasked = |reply: Reply| reply.into_outcome(Vec::new());
        self.answer(&Question { asker, wanted: Wanted::Calls, ask: &ask, unasked }, types)
    }

    pub fn descriptors(&self, asker: &Asker<'_>, types: &TypesToLoad<'_>) -> Result<Vec<Reply>> {
        let ask = |batch: &CompiledBatch<'_>, types: &TypesToLoad<'_>| {
            asker.ask(&batch.pool, "descriptors", &batch.types, types.subjects, false)
        };
        self.answer(
            &Question { asker, wanted: Wanted::Layout(View::Managed), ask: &ask, unasked: |reply| reply },
            types,
        )
    }

    fn answer<T>(&self, question: &Question<'_, T>, types: &TypesToLoad<'_>) -> Result<Vec<T>> {
        let health = question.asker.health;
        if types.subjects.is_empty() || health.has_given_up() {
            return Ok(types.subjects.iter().map(|_| (question.unasked)(Reply::unmeasured(Health::GAVE_UP))).collect());
        }
        let fault = match self.compile(types, question.wanted)? {
            Ok(batch) => return (question.ask)(&batch, types),
            Err(fault) => fault,
        };
        let is_refusal = matches!(fault, Fault::Refusal(..));
        if !is_refusal {
            health.lost_process(&fault);
        }
        if let [subject] = types.subjects {
            if !is_refusal {
                health.failed(&fault);
            }
            let death = Death { subject: subject.clone(), before: Vec::new(), fault };
            return Ok(vec![(question.unasked)(Reply::Died(Box::new(death)))]);
        }
        let (first, second) = types.subjects.split_at(types.subjects.len() / 2);
        let mut answers = self.answer(question, &TypesToLoad { subjects: first, ..*types })?;
        answers.extend(self.answer(question, &TypesToLoad { subjects: second, ..*types })?);
        Ok(answers)
    }
}

/// Runs the measuring method of each type that the runtime has survived.
fn with_precompiled_code(
    asker: &Asker<'_>,
    batch: &CompiledBatch<'_>,
    types: &TypesToLoad<'_>,
    of_runtime: Vec<Reply>,
) -> Result<Vec<Outcome>> {
    let answered: Vec<usize> = (0..of_runtime.len()).filter(|&index| of_runtime[index].is_answer()).collect();
    let subjects: Vec<Type> = answered.iter().map(|&index| types.subjects[index].clone()).collect();
    let tokens = answered.iter().flat_map(|&index| &batch.methods.tokens[2 * index..2 * index + 2]);
    let methods = Emitted { tokens: tokens.copied().collect(), images: batch.methods.images.clone() };
    let mut of_code = asker.ask(&batch.pool, "precompiled", &methods, &subjects, false)?.into_iter();
    let outcome = |(reply, ty): (Reply, &Type)| {
        let of_code = if reply.is_answer() { of_code.next() } else { None };
        let of_runtime = reply.into_outcome(types.scope.fields_of(ty));
        match of_code {
            Some(of_code) => combine(types.scope, ty, of_runtime, of_code),
            None => of_runtime,
        }
    };
    Ok(of_runtime.into_iter().zip(types.subjects).map(outcome).collect())
}
