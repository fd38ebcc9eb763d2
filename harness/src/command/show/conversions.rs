//! What marshalling does to fields, at any depth: which change width, are cut short, or land on another.

use std::cell::RefCell;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::names::listed;
use crate::command::console::{counted, grouped};
use crate::command::source::{Layouts, embedded_by_reference};
use crate::model::anatomy::{Anatomy, CutShort, Part};
use crate::model::{Layout, Type};

/// For each kind of change. The rest are counted.
const MOST_NAMED: usize = 4;

#[derive(Clone, PartialEq, Eq, Hash)]
enum Change {
    Resized {
        from: u64,
        to: u64,
    },
    /// What a reference refers to is put in its place, and takes this many bytes.
    Embedded(u64),
    CutShort(CutShort),
    /// By the field of this path.
    Overwritten(String),
}

/// The first few fields that have one kind of change, by their paths, and how many have it.
#[derive(Default)]
struct Fields {
    named: Vec<(String, Change)>,
    count: u64,
}

#[derive(Default)]
pub struct Changes {
    resized: Fields,
    cut_short: Fields,
    overwritten: Fields,
}

pub struct Conversions<'a> {
    /// In the marshalled view.
    pub layouts: &'a Layouts<'a>,
    /// Structs that each hold the one before twice would otherwise take for ever.
    known: RefCell<FxHashMap<Type, Rc<Changes>>>,
}

impl<'a> Conversions<'a> {
    pub fn new(layouts: &'a Layouts<'a>) -> Self {
        Self { layouts, known: RefCell::default() }
    }

    pub fn of(&self, ty: &Type) -> Rc<Changes> {
        self.layouts.outcome(ty).layout().map_or_else(Rc::default, |layout| self.within(ty, layout))
    }

    fn within(&self, ty: &Type, layout: &Layout) -> Rc<Changes> {
        let Some(in_memory) = self.layouts.in_memory(ty).filter(|_| !layout.is_passed_as_is()) else {
            return Rc::default();
        };
        if let Some(known) = self.known.borrow().get(ty) {
            return known.clone();
        }
        // A class can embed itself.
        self.known.borrow_mut().insert(ty.clone(), Rc::default());
        let changes = Rc::new(self.find(ty, &self.layouts.parts(ty, in_memory), &self.layouts.parts(ty, layout)));
        self.known.borrow_mut().insert(ty.clone(), changes.clone());
        changes
    }

    fn find(&self, ty: &Type, in_memory: &[Part], native: &[Part]) -> Changes {
        let (scope, mut changes) = (self.layouts.scope(), Changes::default());
        for (earlier, later) in collisions(in_memory, native) {
            changes.overwritten.add(&native[earlier].name, Change::Overwritten(native[later].name.to_string()));
        }
        for ((before, part), member) in in_memory.iter().zip(native).zip(scope.members(ty)) {
            let inner = self.layouts.inner(part).filter(|inner| !inner.is_passed_as_is());
            let (from, to) = (before.size(), part.size());
            if let Some(cut_short) = part.cut_short {
                changes.cut_short.add(&part.name, Change::CutShort(cut_short));
            } else if from != to && to > 0 && inner.is_none() {
                let is_reference = scope.is_reference(&part.ty);
                changes
                    .resized
                    .add(&part.name, if is_reference { Change::Embedded(to) } else { Change::Resized { from, to } });
            }
            if let Some(inner) = inner {
                changes.take_in(&part.name, &self.within(&part.ty, &inner));
            } else if let Some(embedded) = embedded_by_reference(scope, &member)
                && let Some(layout) = self.layouts.nested(embedded, false)
            {
                let brackets = if *embedded == part.ty { "" } else { "[]" };
                changes.take_in(&format!("{}{brackets}", part.name), &self.within(embedded, layout));
            }
        }
        changes
    }
}

/// The positions of fields that share bytes only once they are marshalled, the one that is written first on the left.
/// Each field is paired with at most one that reaches into it, so that a wide union costs little.
fn collisions(in_memory: &[Part], native: &[Part]) -> Vec<(usize, usize)> {
    let (mut pairs, mut open) = (Vec::new(), BinaryHeap::<Reverse<(u64, usize)>>::new());
    for index in (0..native.len().min(in_memory.len())).sorted_by_key(|&index| native[index].bytes.start) {
        while open.peek().is_some_and(|&Reverse((_, other))| native[other].bytes.end <= native[index].bytes.start) {
            open.pop();
        }
        if let Some(&Reverse((end_in_memory, other))) = open.peek() {
            let (earlier, later) = (index.min(other), index.max(other));
            let shared = |parts: &[Part]| {
                let [first, second] = [earlier, later].map(|at| &parts[at].bytes);
                first.end.min(second.end).saturating_sub(first.start.max(second.start))
            };
            let grows_over_it = native[later].size() > in_memory[later].size() && shared(native) > shared(in_memory);
            if end_in_memory <= in_memory[index].bytes.start || grows_over_it {
                pairs.push((earlier, later));
            }
        }
        open.push(Reverse((in_memory[index].bytes.end, index)));
    }
    pairs
}

impl Changes {
    fn take_in(&mut self, outer: &str, inner: &Self) {
        self.resized.take_in(outer, &inner.resized);
        self.cut_short.take_in(outer, &inner.cut_short);
        self.overwritten.take_in(outer, &inner.overwritten);
    }

    pub fn warning_of_widths(&self) -> Option<String> {
        self.resized.warning("resizes")
    }

    pub fn warnings_of_lost_data(&self) -> impl Iterator<Item = String> + use<> {
        [self.cut_short.warning("cuts"), self.overwritten.warning("writes")].into_iter().flatten()
    }
}

impl Fields {
    fn add(&mut self, name: &str, change: Change) {
        self.count = self.count.saturating_add(1);
        if self.named.len() < MOST_NAMED {
            self.named.push((name.to_owned(), change));
        }
    }

    fn take_in(&mut self, outer: &str, inner: &Self) {
        self.count = self.count.saturating_add(inner.count);
        for (path, change) in inner.named.iter().take(MOST_NAMED - self.named.len()) {
            let change = match change {
                Change::Overwritten(writer) => Change::Overwritten(format!("{outer}.{writer}")),
                other => other.clone(),
            };
            self.named.push((format!("{outer}.{path}"), change));
        }
    }

    /// Fields with the same change share a clause.
    fn warning(&self, verb: &str) -> Option<String> {
        let clause = |change: &Change| {
            let paths = listed(self.named.iter().filter(|(_, it)| it == change).map(|(path, _)| path.clone()));
            match *change {
                Change::Resized { from, to } => format!("{paths} from {} to {}", grouped(from), counted(to, "byte")),
                Change::Embedded(bytes) => format!("{paths} from a reference to {} in place", counted(bytes, "byte")),
                Change::CutShort(CutShort { length, bytes }) => {
                    format!("{paths} to the first of {}, as {}", counted(length, "element"), counted(bytes, "byte"))
                }
                Change::Overwritten(ref writer) => format!("{writer} over {paths}"),
            }
        };
        let rest = self.count - self.named.len() as u64;
        let how_many = if self.count == u64::MAX { "very many".to_owned() } else { grouped(rest) };
        let more = (rest > 0).then(|| format!("and {how_many} more"));
        let clauses = self.named.iter().map(|(_, change)| change).unique().map(clause).chain(more).join("; ");
        (self.count > 0).then(|| format!("warning: marshalling {verb} {clauses}"))
    }
}
