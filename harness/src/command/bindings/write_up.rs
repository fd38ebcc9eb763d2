//! A judge's verdicts, as the figures and the findings of a report.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::judge::{Judge, Verdict, Wrong};
use super::mismatch::Fault;
use super::remedy::remedy;
use super::shape::Member;
use crate::command::compare::Harm;
use crate::command::console::{counted, first_of};
use crate::command::digest::digest;
use crate::command::explain::FindingKind;
use crate::command::header;
use crate::command::input::Library;
use crate::command::record::{FieldRecord, Record};
use crate::command::report::{Comparison, Finding, Location, Side, Unpaired};
use crate::command::show::as_written;
use crate::command::shrink::{Case, repro};
use crate::model::{Name, Type, View};

/// In a note. `report.json` has them all.
const MOST_UNPAIRED: usize = 20;

/// `comparison` is blank. `replay` gives the command that compares just one type.
pub fn write_up(
    judge: &Judge<'_>,
    mut comparison: Comparison,
    is_wanted: impl Fn(&Type) -> bool,
    replay: impl Fn(&Type) -> String,
) -> (Comparison, Vec<Finding>) {
    let (mut findings, mut holders) = (Vec::new(), Vec::new());
    for (ty, verdict) in judge.verdicts.iter().filter(|(ty, _)| is_wanted(ty)) {
        let finding = match verdict {
            Verdict::None(why) => {
                comparison.unmeasured += 1;
                comparison.unmeasured_types.push(format!("{}: {why}", ty.csharp_name()));
                continue;
            }
            Verdict::Right => None,
            Verdict::WrongThroughOthers => {
                holders.push(ty.csharp_name());
                None
            }
            Verdict::Wrong(wrong) => Some(of_wrong(judge, ty, wrong)),
            Verdict::Refused(partner) => Some(of_refused(judge, ty, *partner)),
        };
        comparison.checked += 1;
        let comparisons = BTreeMap::from([(comparison.name.clone(), 1)]);
        findings.extend(finding.map(|it| Finding { comparisons, replay: replay(ty), ..it }));
    }
    let (csharp, c) = judge.unpaired();
    let csharp = csharp.iter().filter(|ty| is_wanted(ty)).map(Type::csharp_name).collect();
    let c = c.into_iter().filter(|_| !comparison.partial).map(str::to_owned).collect();
    let unpaired = Unpaired { csharp, c };
    comparison.notes = notes(judge, &holders, &unpaired);
    let (to, different) = (Some(Side::of(&judge.csharp.in_memory)), findings.len() as u64);
    (Comparison { to, different, unpaired: Some(unpaired), ..comparison }, findings)
}

fn notes(judge: &Judge<'_>, holders: &[String], unpaired: &Unpaired) -> Vec<String> {
    let (source, header) = (&judge.csharp.in_memory, judge.header);
    let listed = |what: &str, names: &[String]| {
        (!names.is_empty()).then(|| format!("{what}: {}", first_of(names, MOST_UNPAIRED, ", ")))
    };
    let types = |names: &[String], noun: &str| counted(names.len() as u64, noun);
    let errors = header.errors.first().map(|first| {
        format!(
            "for {}, clang has {} in the header; the first is {first}",
            source.label,
            types(&header.errors, "error")
        )
    });
    let own = [
        listed(
            &format!("for {}, includes that were not found, whose folders -I can add", source.label),
            &header.missing,
        ),
        errors,
        listed("wrong only because of a struct that they hold", holders),
        listed(
            &format!("{} with no partner in C, which --map can name", types(&unpaired.csharp, "C# type")),
            &unpaired.csharp,
        ),
        listed(&format!("{} with no partner in C#", types(&unpaired.c, "C type")), &unpaired.c),
        source.library.note_on_assumptions(),
    ];
    source.library.notes.all().into_iter().chain(own.into_iter().flatten()).collect()
}

fn of_wrong(judge: &Judge<'_>, ty: &Type, wrong: &Wrong) -> Finding {
    let (first, label) = (&wrong.mismatches[0], &judge.csharp.in_memory.label);
    // After the first, most of the fields that differ only follow from it.
    let has_moved = wrong.mismatches.iter().any(|it| it.fault == Fault::Offset);
    let telling = wrong.mismatches.iter().filter(|it| it.fault != Fault::Missing || !has_moved);
    let told = telling.unique_by(|it| it.fault).map(|it| &it.sentence).join(". ");
    let way = if wrong.view == View::Managed { "as it lies in memory" } else { "marshalled" };
    let mended = if judge.holds_mended(ty) { ". This assumes that the structs within it have been fixed" } else { "" };
    let harm = match wrong.mismatches.as_slice() {
        [.., last] if last.fault == Fault::TooSmall => Harm::Corrupts,
        all if all.iter().all(|it| it.fault == Fault::Kind) => Harm::ChangesInPlace,
        _ => Harm::Moves,
    };
    let mut finding =
        finding(judge, ty, wrong.partner, wrong.view, format!("On {label}, C gets it {way}{mended}. {told}."));
    let field = first.path.split(['.', '[']).next().map(Name::from);
    let field = field.and_then(|field| finding.to.fields().iter().find(|it| as_written(&it.name) == field));
    finding.locations =
        Vec::from_iter(Location::in_library(judge.csharp.library(), ty, field.map(|it| it.name.clone())));
    if let Some(right) = remedy(judge, ty, wrong) {
        finding.csharp = repro::comments(&[format!("On {label} this would be right:")]) + &right;
        finding.program += &finding.csharp;
    }
    Finding { harm: Some(harm), ..finding }
}

fn of_refused(judge: &Judge<'_>, ty: &Type, partner: usize) -> Finding {
    let records = judge.routes.views(ty).iter().map(|&view| (view, record(judge, ty, view).error));
    let (view, why) = records.max_by_key(|(_, why)| why.is_some()).unwrap_or((View::Marshalled, None));
    let told = format!("On {} a call that has it throws. {}", judge.csharp.in_memory.label, why.unwrap_or_default());
    let locations = Vec::from_iter(Location::in_library(judge.csharp.library(), ty, None));
    Finding { harm: Some(Harm::StopsLoading), locations, ..finding(judge, ty, partner, view, told) }
}

fn finding(judge: &Judge<'_>, ty: &Type, partner: usize, view: View, told: String) -> Finding {
    let (library, theirs) = (judge.csharp.library(), &judge.header.structs[partner]);
    let id = id_of(library, ty);
    let heading = format!("{} does not match C's {}", ty.csharp_name(), theirs.name());
    let place = library.positions_of(ty).map_or(String::new(), |it| format!(", {}", it.of_type));
    let target = header::target(judge.csharp.in_memory.runtime);
    let fields = judge.shapes[partner].members.iter().map(field_record).collect();
    let size = u32::try_from(theirs.size).ok();
    Finding {
        repro: Finding::repro_of(&id),
        id,
        kind: FindingKind::Binding,
        title: format!("{heading}. {told}"),
        program: repro::comments(&[format!("{heading}."), told]),
        heading: Some(heading),
        types: 1,
        names: vec![ty.metadata_name()],
        corpus: Case::extract(&library.scope(), library, ty, Vec::new()).corpus().to_string(),
        labels: [format!("C for {target}, {}", theirs.position), format!("C#{place}")],
        from: Record { name: theirs.name().to_owned(), size, fields: Some(fields), ..Record::default() },
        to: record(judge, ty, view),
        ..Finding::default()
    }
}

/// It is the same on every platform, but not once a field changes: a known difference is not to excuse the next mistake.
fn id_of(library: &Library, ty: &Type) -> String {
    let fields = library.scope().members(ty).iter().map(|it| format!("{} {}", it.ty, it.field.name)).join(", ");
    format!("binding-{}", digest(format!("{}: {fields}", ty.metadata_name())))
}

/// As it was compared: with the types that it holds mended.
fn record(judge: &Judge<'_>, ty: &Type, view: View) -> Record {
    let others = judge.stand_ins.declarations().iter().filter(|it| !it.is(ty));
    judge.csharp.record(ty, view, &others.cloned().collect())
}

fn field_record(member: &Member) -> FieldRecord {
    FieldRecord {
        name: member.name.as_str().into(),
        offset: u32::try_from(member.bytes.start).unwrap_or(u32::MAX),
        size: Some(member.size()),
        ty: Some(member.spelling.clone()),
        gc: None,
        arrives: None,
        framework: false,
    }
}
