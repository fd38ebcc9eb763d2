//! A finding's two layouts as a diff.

use itertools::Itertools;
use similar::{ChangeTag, TextDiff};

use super::rows::short_name;
use crate::compare::summary::Finding;
use crate::console::printable;
use crate::source::record::{FieldRecord, Record};

/// Unchanged lines around a change. A shrunk type shows whole.
const CONTEXT: usize = 12;

pub fn field_type(field: &FieldRecord) -> String {
    let spell = |name: &String| {
        let Ok(ty) = name.parse() else { return name.clone() };
        let mut wrapped = crate::Type::Pointer(Box::new(ty));
        crate::input::resolve::use_keywords(&mut wrapped);
        short_name(&wrapped.parts()[0])
    };
    field.ty.as_ref().map(spell).unwrap_or_default()
}

fn lines(record: &Record, other: &Record, alignment_counts: bool) -> String {
    if let Some(problem) = record.problem() {
        return printable(&problem) + "\n";
    }
    // One side may know less of a field than the other, which is no difference between the layouts.
    let theirs = other.fields().iter().into_group_map_by(|field| &field.name);
    let described = |field: &FieldRecord| {
        field_type(field.ty.as_ref().and(Some(field)).or(theirs.get(&field.name).map(|it| it[0])).unwrap_or(field))
    };
    let fields = record
        .fields()
        .iter()
        .sorted_by_key(|field| field.offset)
        .map(|field| format!("{:>4}  {} {}", field.offset, described(field), field.name));
    let figures = [
        ("size", record.size),
        ("stride", record.stride),
        ("alignment", record.alignment.filter(|_| alignment_counts)),
    ];
    let figures = figures.into_iter().filter_map(|(name, figure)| Some(format!("{name} {}", figure?)));
    fields.chain(figures).map(|line| printable(&line) + "\n").collect()
}

/// Each line starts with `-`, `+` or a space.
pub fn layouts(finding: &Finding) -> Vec<String> {
    let Finding { from, to, labels, .. } = finding;
    let alignment_counts = from.alignment.zip(to.alignment).is_some_and(|(from, to)| from != to);
    let (before, after) = (lines(from, to, alignment_counts), lines(to, from, alignment_counts));
    let diff = TextDiff::configure().timeout(std::time::Duration::from_secs(1)).diff_lines(&before, &after);
    let mut shown = vec![format!("--- {}", printable(&labels[0])), format!("+++ {}", printable(&labels[1]))];
    for (index, group) in diff.grouped_ops(CONTEXT).iter().enumerate() {
        shown.extend((index > 0).then(|| "  ...".to_owned()));
        shown.extend(group.iter().flat_map(|operation| diff.iter_changes(operation)).map(|change| {
            let sign = match change.tag() {
                ChangeTag::Delete => '-',
                ChangeTag::Insert => '+',
                ChangeTag::Equal => ' ',
            };
            format!("{sign} {}", change.value().trim_end())
        }));
    }
    shown
}
