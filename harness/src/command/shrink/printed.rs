//! Holds what a repro has done on a runtime against what that runtime has answered.

use crate::command::probe::Ran;
use crate::command::process::Fault;
use crate::model::exception::{TYPE_LOAD, named_in};
use crate::model::{Layout, Outcome, Statics};

const CALL_THROWS: &str = "a call throws ";

pub fn agrees(ran: &Ran, answer: &Outcome) -> bool {
    match (ran, answer) {
        (Ran::Printed(text), _) => says(text, answer),
        (Ran::Failed(Fault::Silent(_)), _) => matches!(answer, Outcome::TimedOut(_)),
        (Ran::Failed(Fault::Refusal(..)), _) => answer.refusal().is_some(),
        (Ran::Failed(_), _) => matches!(answer, Outcome::Crashed(_)),
        (Ran::Uncompiled(_), _) => false,
    }
}

/// Without the runtime's own name and an exception's message, which tell nothing.
pub fn essence(ran: &Ran) -> Vec<&str> {
    let Ran::Printed(text) = ran else { return Vec::new() };
    let of_types = text.lines().filter(|line| !line.starts_with(".NET") && !line.starts_with("Mono "));
    of_types.map(|line| exception_in(line).unwrap_or(line)).collect()
}

fn exception_in(line: &str) -> Option<&str> {
    let (name, _) = line.trim_start_matches(CALL_THROWS).split_once(": ")?;
    (name.ends_with("Exception") && !name.contains([' ', '.'])).then_some(name)
}

fn says(text: &str, answer: &Outcome) -> bool {
    let throws = |why: &str| {
        let named = Some(named_in(why)).filter(|it| !it.is_empty()).unwrap_or(vec![TYPE_LOAD]);
        // Reflection wraps some.
        named.iter().any(|exception| text.contains(exception)) || (named == [TYPE_LOAD] && !text.contains("size "))
    };
    let Some(layout) = answer.layout() else { return answer.refusal().is_some_and(throws) };
    let of_marshal_class = answer.clone().without_call();
    let (of_call, of_layout): (Vec<&str>, Vec<&str>) = text.lines().partition(|line| line.starts_with(CALL_THROWS));
    (of_call.is_empty() || answer.is_unseen())
        && has_statics(text, layout)
        && match of_marshal_class.layout() {
            Some(layout) => of_layout.iter().all(|line| exception_in(line).is_none() && fits(line, layout)),
            None => of_layout.iter().any(|line| exception_in(line).is_some()),
        }
}

/// Whether a line that ends in a figure has the layout's.
fn fits(line: &str, layout: &Layout) -> bool {
    let Some((words, figure)) = figure_in(line) else { return true };
    if let Some(name) = words.strip_suffix(": offset") {
        let mut namesakes = layout.fields.iter().filter(|field| field.name == name).peekable();
        return namesakes.peek().is_none() || namesakes.any(|field| field.offset == figure);
    }
    match words.rsplit(' ').next() {
        // An object's size is rounded up as it is allocated.
        Some("size") => [1, 4, 8].into_iter().any(|unit| figure.checked_next_multiple_of(unit) == Some(layout.size)),
        Some("stride") => layout.stride == Some(figure),
        Some("alignment") => layout.alignment.is_none_or(|it| it == figure),
        _ => true,
    }
}

fn has_statics(text: &str, layout: &Layout) -> bool {
    let mut figures = text.lines().filter_map(figure_in).filter(|(words, _)| words.ends_with(" by"));
    layout.statics.as_deref().is_none_or(|statics| figures.any(|(_, by)| by > 0) == (*statics != Statics::Sound))
}

/// A negative figure wraps, as it does in a layout.
fn figure_in(line: &str) -> Option<(&str, u32)> {
    let (words, figure) = line.rsplit_once(' ')?;
    Some((words, figure.parse::<i64>().ok()? as u32))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::FieldOffset;

    fn printed(text: &str) -> Ran {
        Ran::Printed(format!(".NET 10.0.1, X64\n{text}\n"))
    }

    #[test]
    fn a_program_agrees_only_with_the_answer_that_it_prints() {
        let loaded = Outcome::Loaded(Layout::new(16, None, None, vec![FieldOffset { name: "F1".into(), offset: 8 }]));
        let answers = [loaded, Outcome::Refused("TypeLoadException: no".into()), Outcome::Crashed("died".into())];
        let runs = [
            (printed("A: size 16\nF1: offset 8"), Some(0)),
            (printed("TypeLoadException: in other words"), Some(1)),
            (Ran::Failed(Fault::Died("signal 11".into())), Some(2)),
            (printed("A: size 16\nF1: offset 4"), None),
            (printed("A: size 24\nF1: offset 8"), None),
            (printed("A: size 16\nF1: offset 8\na call throws ArgumentException: no"), None),
            (Ran::Uncompiled("CS0246".into()), None),
        ];
        for (ran, agreeing) in runs {
            let found: Vec<usize> = (0..answers.len()).filter(|&it| agrees(&ran, &answers[it])).collect();
            assert_eq!(found, Vec::from_iter(agreeing), "{ran:?}");
        }
    }
}
