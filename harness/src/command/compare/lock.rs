//! What a comparison with a recording looks at beyond offsets and sizes: the declarations may have changed since.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::difference::Difference;
use super::framework::keeps_own_fields;
use super::harm::Harm;
use super::outlines::{
    cuts, field_moves, first_changed_field, namesakes, redeclarations, resizing, resizings, spelled,
};
use super::pair::Pair;
use super::terms::Terms;
use super::verdict::{Verdict, judge};
use crate::command::error::Result;
use crate::command::record::{GcKind, Outline, Record, Recording};
use crate::command::source::{Layouts, Source, to_record};
use crate::model::{Corpus, Facet, Name, Type};

/// Each is a clause, such as "Id was int and is now float".
#[derive(Default)]
pub struct Changes {
    pub redeclared: Vec<String>,
    /// Those of `redeclared` that are about an instantiation which is a subject too.
    in_instantiations: Vec<String>,
    /// What moved inside a field, where no other line of the recording would show it.
    pub moved_within: Vec<String>,
}

/// The lines of both sides, for those types of a batch that both have a layout for.
#[derive(Default)]
pub struct Lock(FxHashMap<Type, ([Record; 2], Changes)>);

impl Lock {
    pub fn of(pair: &Pair, local: &Corpus, loaded: &[Type]) -> Result<Self> {
        let (from, to) = (records(&pair.from, local, loaded)?, records(&pair.to, local, loaded)?);
        let compared = from.into_iter().zip(to).map(|(from, to)| {
            let changes = changes(pair, [&from, &to]);
            ([from, to], changes)
        });
        Ok(Self(loaded.iter().cloned().zip(compared).collect()))
    }

    fn redeclared(&self, ty: &Type) -> &[String] {
        self.0.get(ty).map_or(&[], |(_, changes)| &changes.redeclared)
    }

    /// Whether its declaration changed in some way that it does not just inherit, or hold in another subject.
    pub fn is_itself_redeclared(&self, ty: &Type) -> bool {
        let Some(([_, now], changes)) = self.0.get(ty) else { return false };
        let inherited: FxHashSet<&String> =
            now.base.iter().flat_map(|it| self.redeclared(&Recording::subject(it))).collect();
        changes
            .redeclared
            .iter()
            .any(|change| !inherited.contains(change) && !changes.in_instantiations.contains(change))
    }

    /// Whether the two lines are of different declarations, so that no runtime is to blame for what differs.
    pub fn is_redeclared(&self, ty: &Type, verdict: &Verdict) -> bool {
        let Some((records, changes)) = self.0.get(ty) else { return false };
        let [from, to] = records.each_ref().map(|record| record.own_fields().map(|field| &field.name));
        let moves_only_within = verdict.differences().first().is_some_and(|it| it.facet == Facet::Held);
        !changes.redeclared.is_empty() || moves_only_within || (!from.eq(to) && *verdict != Verdict::Same)
    }

    /// Where to look for what was declared otherwise: in the type or in one that it holds, and at which field.
    pub fn place_of_change(&self, pair: &Pair, ty: &Type) -> (Type, Option<Name>) {
        let Some(([from, to], _)) = self.0.get(ty) else { return (ty.clone(), None) };
        let within =
            held(pair, [from, to]).into_iter().map(|outlines| (Recording::subject(&outlines[1].name), outlines));
        let mut all = [(ty.clone(), [from.outline(), to.outline()])].into_iter().chain(within);
        all.find_map(|(ty, [before, now])| Some((ty, Some(first_changed_field(&before, &now)?))))
            .unwrap_or((ty.clone(), None))
    }

    /// The last word on a type, given the verdict on its answers under these terms.
    pub fn revise(&self, ty: &Type, verdict: Verdict, terms: &Terms) -> Verdict {
        let Some((records, changes)) = self.0.get(ty) else { return verdict };
        let mut differences = verdict.differences().to_vec();
        if !differences.is_empty() && keeps_own_fields(records) {
            let [from, to] = records.each_ref().map(Record::to_outcome);
            let by_order = judge(&from, &to, &Terms { names: false, ..*terms });
            let has_moved = by_order.differences().iter().any(|it| it.facet == Facet::Fields);
            differences.retain(|it| it.facet != Facet::Fields || has_moved);
        }
        let own = [
            (Facet::Held, Harm::Moves, &changes.moved_within),
            (Facet::Declaration, Harm::ChangesInPlace, &changes.redeclared),
        ];
        for (facet, harm, clauses) in own.into_iter().filter(|(.., clauses)| !clauses.is_empty()) {
            let words = ["has it as it was".to_owned(), format!("has it changed: {}", clauses.join("; "))];
            differences.push(Difference { facet, harm, words });
        }
        Verdict::of(differences)
    }
}

fn records(source: &Source, local: &Corpus, types: &[Type]) -> Result<Vec<Record>> {
    let layouts = match source.kind.recording() {
        Some(_) => Layouts::of_answers(source, local, []),
        None => Layouts::ask(source, local, types)?,
    };
    Ok(types.iter().map(|ty| to_record(&layouts, ty)).collect())
}

/// What is missing from either line is not compared, so a recording with fewer keys locks less.
pub fn changes(pair: &Pair, [from, to]: [&Record; 2]) -> Changes {
    let mut changes = Changes::default();
    if from.size.is_none() || to.size.is_none() {
        return changes;
    }
    let (before, mut now) = (from.outline(), to.outline());
    if may_hide_framework_fields(pair, [from, to]) {
        now.fields.clear();
    }
    changes.redeclared = redeclarations(&before, &now, None);
    for (before, now) in namesakes(from.fields(), to.fields(), |it| &it.name) {
        let Some(ty) = before.ty.as_ref().filter(|_| before.ty == now.ty && !before.framework) else { continue };
        // A struct's own line does not show what becomes of it in a type that is passed in another way.
        if (has_own_line(pair, ty) && from.passed == to.passed) || from.runtime != to.runtime {
            continue;
        }
        let (name, [was, is]) = (&now.name, [before, now].map(|it| it.gc == Some(GcKind::Reference)));
        if was != is {
            changes.redeclared.push(format!("{name} is {} a reference", if is { "now" } else { "no longer" }));
        } else if let Some((was, is)) = before.size.zip(now.size).filter(|(was, is)| was != is) {
            changes.moved_within.push(resizing(name, was, is));
        }
    }
    changes.moved_within.extend(cuts(&before, &now));
    for [before, now] in held(pair, [from, to]) {
        let name = spelled(&now.name);
        let redeclared = redeclarations(&before, &now, Some(&name));
        if pair.is_in_use(&Recording::subject(&now.name)) {
            changes.in_instantiations.extend(redeclared.iter().cloned());
        }
        changes.redeclared.extend(redeclared);
        let resized = if from.runtime == to.runtime { resizings(&before, &now) } else { Vec::new() };
        let clauses = [field_moves(&before, &now), resized, cuts(&before, &now)].concat();
        changes.moved_within.extend(clauses.iter().map(|clause| format!("in {name}, {clause}")));
    }
    changes
}

/// The fields that came, went or moved, and the size.
pub fn moves([from, to]: [&Record; 2]) -> Vec<String> {
    let Some((was, is)) = from.size.zip(to.size) else { return Vec::new() };
    let mut clauses = field_moves(&from.outline(), &to.outline());
    clauses.extend((was != is).then(|| format!("its size was {was} and is now {is}")));
    clauses
}

/// Lines with no `layout` are from before fields were marked as the framework's, whose types change between runtimes.
fn may_hide_framework_fields(pair: &Pair, [from, to]: [&Record; 2]) -> bool {
    let unmarked = from.layout.is_none() && to.layout.is_none();
    unmarked
        && from.runtime != to.runtime
        && pair.to.kind.recording().is_some_and(|it| it.rests_on_framework(&Recording::subject(&to.name)))
}

fn has_own_line(pair: &Pair, name: &str) -> bool {
    let ty = Recording::subject(name);
    pair.sources().into_iter().filter_map(|source| source.kind.recording()).any(|it| it.get(&ty).is_some())
}

/// Both sides' outlines of the types that either line holds. Under `--type`, a recording may have one elsewhere.
fn held(pair: &Pair, [from, to]: [&Record; 2]) -> Vec<[Outline; 2]> {
    let sides = [(&pair.from, from), (&pair.to, to)].map(|(source, record)| {
        let by_name: FxHashMap<&str, &Outline> = record.holds.iter().map(|it| (it.name.as_str(), it)).collect();
        move |name: &str| by_name.get(name).copied().cloned().or_else(|| source.kind.recording()?.outline(name))
    });
    let names = from.holds.iter().chain(&to.holds).map(|it| it.name.as_str()).unique();
    names.filter_map(|name| Some([sides[0](name)?, sides[1](name)?])).collect()
}
