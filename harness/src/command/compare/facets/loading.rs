//! Whether the type is there and loads, and if not, how the runtime throws or dies.

use crate::command::compare::difference::Difference;
use crate::command::compare::harm::Harm;
use crate::command::compare::kind::ComparisonKind;
use crate::command::compare::terms::Terms;
use crate::command::source::Exceptions;
use crate::model::exception::{TYPE_LOAD, named_in};
use crate::model::{DeathKind, Facet, Outcome, View};

pub fn compare(answers @ [from, to]: [&Outcome; 2], terms: &Terms) -> Option<Difference> {
    use Outcome::*;
    let harm = match (from, to) {
        (Loaded(_), Loaded(_)) | (TimedOut(_), TimedOut(_)) => return None,
        (Refused(from) | CallThrows(from, _), Refused(to) | CallThrows(to, _)) => {
            return of_refusals([from, to], terms);
        }
        (Crashed(from), Crashed(to)) => return of_deaths([from, to]),
        (Crashed(_) | TimedOut(_), _) if to.is_answer() && terms.kind != ComparisonKind::Check => Harm::Mended,
        (_, TimedOut(_)) => Harm::Hangs,
        (Crashed(_), _) | (_, Crashed(_)) => Harm::Corrupts,
        (TimedOut(_), _) => Harm::Hangs,
        (Absent, _) => Harm::Added,
        (_, Absent) => Harm::Removed,
        (Loaded(_), _) => Harm::StopsLoading,
        _ => Harm::StartsLoading,
    };
    Some(Difference { facet: Facet::Loading, harm, words: answers.map(|it| words(it, terms.view).to_owned()) })
}

/// A reworded message is no difference.
fn of_refusals(messages: [&str; 2], terms: &Terms) -> Option<Difference> {
    let [from, to] = [exceptions(messages[0], terms.exceptions[0])?, exceptions(messages[1], terms.exceptions[1])?];
    if from.iter().any(|exception| to.contains(exception)) {
        return None;
    }
    let words = [from, to].map(|exceptions| format!("refuses it with {}", exceptions.join(" or ")));
    Some(Difference { facet: Facet::Loading, harm: Harm::ThrowsAnother, words })
}

/// Nothing, if it may be any.
fn exceptions(message: &str, told: Exceptions) -> Option<Vec<&str>> {
    let named = named_in(message);
    match told {
        Exceptions::Untold => None,
        _ if !named.is_empty() => Some(named),
        Exceptions::Told => Some(vec![TYPE_LOAD]),
        Exceptions::ToldIfNamed => None,
    }
}

fn of_deaths(messages: [&str; 2]) -> Option<Difference> {
    let kinds @ [from, to] = messages.map(DeathKind::of);
    let words = kinds.map(|kind| format!("crashes on it {}", kind.words()));
    (from != to).then_some(Difference { facet: Facet::Loading, harm: Harm::Corrupts, words })
}

pub fn words(answer: &Outcome, view: View) -> &'static str {
    match answer {
        Outcome::Loaded(_) if view == View::Marshalled => "marshals it",
        Outcome::Loaded(_) => "loads it",
        Outcome::CallThrows(..) => "cannot pass it",
        Outcome::Refused(_) if view == View::Marshalled => "cannot marshal it",
        Outcome::Refused(_) => "refuses to load it",
        Outcome::Crashed(_) => "crashes on it",
        Outcome::TimedOut(_) => "hangs on it",
        Outcome::Absent => "does not have it",
        Outcome::Unknown(_) | Outcome::Declined => "has no answer for it",
    }
}
