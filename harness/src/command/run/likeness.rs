//! Spares a release the shrinking of types that are like a finding which it has already.

use super::roots::CauseGroup;
use super::write_up::Writer;
use crate::command::explain::Cause;
use crate::command::report::Finding;
use crate::model::exception;

/// Each takes seconds to shrink, and a defect that overwrites memory has no end of them. Beyond this many,
/// one rare trait in common is enough.
const MOST_FAULTS: usize = 4;
/// One message can hide a few causes.
const SHRINKS_PER_MESSAGE: usize = 3;

/// The finding to count a group under. `own` are those of this comparison so far, and `earlier` those of other ones.
pub fn like_finding<'a>(
    writer: &Writer<'_>,
    (cause, group): (&Cause, &CauseGroup),
    own: &'a [Finding],
    earlier: &'a [Finding],
) -> Option<&'a Finding> {
    let with_its_harm = |findings: &'a [Finding]| findings.iter().filter(|it| it.harm() == cause.harm() && !it.excused);
    let shrunk_earlier = || with_its_harm(earlier).filter(|it| it.shrunk);
    let traits = writer.traits(&group.case);
    match cause {
        _ if writer.excuses(cause) => None,
        Cause::Fault(_, _, Some(_), _) => {
            let name = cause.name()?;
            let alike: Vec<&Finding> = with_its_harm(own).filter(|it| it.goes_by(&name)).collect();
            let of_earlier = shrunk_earlier().filter(|it| it.goes_by(&name));
            let covering = alike.iter().copied().chain(of_earlier).find(|it| it.traits.stand_out_among(&traits));
            let akin = alike.iter().copied().find(|it| it.traits.share_telling_one(&traits));
            covering.or(akin.filter(|_| alike.len() >= MOST_FAULTS))
        }
        Cause::New(..) => {
            let wordings = group.outcomes.each_ref().map(|it| it.refusal().map(exception::wording));
            let has_its_words = |it: &&Finding| wordings[0] != wordings[1] && it.wordings() == wordings;
            let alike: Vec<&Finding> = shrunk_earlier().chain(with_its_harm(own)).filter(has_its_words).collect();
            let is_of_earlier = |it: &Finding| shrunk_earlier().any(|other| other.is_copy_of(it));
            let is_enough = |it: &Finding| alike.len() >= SHRINKS_PER_MESSAGE || is_of_earlier(it);
            alike.iter().copied().find(|it| is_enough(it) && it.traits.stand_out_among(&traits))
        }
        _ => {
            let (id, _) = writer.ids(cause, "");
            shrunk_earlier().find(|it| it.id == id && !it.printed.is_empty())
        }
    }
}
