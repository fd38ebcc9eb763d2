//! Some defects kill only some processes. That one side has died of such a type, and the other has not, is no change yet.

use super::answers::Answers;
use crate::command::error::Result;
use crate::command::source::{Question, Source};
use crate::model::{Corpus, Outcome, Type};

/// `empty-last-field` is the answer once in five, so about one in a thousand of its types survives them all.
const TRIES: usize = 30;

/// Where only one side has died of a type, a death of the other in some further tries becomes its answer.
pub fn try_survivors_again(answers: &mut Answers<'_>, types: &[&Type]) -> Result<()> {
    for &ty in types {
        let survivor = match answers.of(ty).map(Outcome::is_fault) {
            [false, true] => &mut answers.sides[0],
            [true, false] => &mut answers.sides[1],
            _ => continue,
        };
        if let Some(death) = death_by_chance(survivor.source, &answers.batch.local, ty)? {
            survivor.set(ty.clone(), death);
        }
    }
    Ok(())
}

/// Each try costs a process, so the table of defects says which types are worth them. None is worth a compiler's runs.
fn death_by_chance(source: &Source, local: &Corpus, ty: &Type) -> Result<Option<Outcome>> {
    let alone = std::slice::from_ref(ty);
    let is_quick_to_ask = source.abilities().loads_types && !source.compiles_each_question();
    if !is_quick_to_ask || !source.may_fail_by_chance(local, alone, source.view) {
        return Ok(None);
    }
    for _ in 0..TRIES {
        let answer = source.answer(&Question { fresh: true, ..Question::new(local, alone) })?.remove(0);
        if answer.is_fault() {
            return Ok(Some(answer));
        }
    }
    Ok(None)
}
