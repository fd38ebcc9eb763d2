//! Ways in which a runtime can contradict itself, which no rule should copy.

use std::ops::Range;

use crate::command::record::{Record, Recording};
use crate::command::source::Layouts;
use crate::model::anatomy::{Anatomy, overlapping, size_in_memory};
use crate::model::{Layout, LayoutKind, Name, Scope, Type, View, limits};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Contradiction {
    FieldOutsideInstance,
    Overlap,
    GcMap,
    Statics,
}

impl Contradiction {
    pub fn name(self) -> &'static str {
        match self {
            Self::FieldOutsideInstance => "field-outside-instance",
            Self::Overlap => "overlap-without-explicit-layout",
            Self::GcMap => "wrong-gc-map",
            Self::Statics => "misplaced-static",
        }
    }

    pub fn title(self) -> &'static str {
        match self {
            Self::FieldOutsideInstance => "The runtime puts a field outside the instance that it allocates",
            Self::Overlap => "The runtime overlaps fields that have no explicit layout",
            Self::GcMap => "The slots that the garbage collector follows are not the type's reference fields",
            Self::Statics => "The runtime misaligns a static field, or puts it over another",
        }
    }
}

/// A contradiction that the offsets and the size show.
pub struct MisplacedField {
    pub contradiction: Contradiction,
    /// Which field it is, among [`Layout::fields`], and the one that it lies on.
    index: usize,
    below: Option<usize>,
}

impl MisplacedField {
    /// What the side does, with the names that this layout has. It follows the side's name in a sentence.
    pub fn words(&self, layout: &Layout) -> String {
        let field = &layout.fields[self.index];
        let place = match (self.contradiction, self.below) {
            (_, Some(below)) => format!("over {}", layout.fields[below].name),
            (Contradiction::Overlap, None) => "within the base class".to_owned(),
            _ => format!("where it does not fit in the {} bytes of an instance", layout.size),
        };
        format!("puts {} at offset {}, {place}", field.name, field.offset)
    }
}

/// A marshalled layout is not searched, since a field can take no room there.
pub fn misplaced_field(side: &Layouts<'_>, ty: &Type) -> Option<MisplacedField> {
    let layout = side.outcome(ty).layout().filter(|it| it.stride.is_none() && side.source.view == View::Managed)?;
    // The declarations may have changed since a line was recorded.
    let recorded = side.source.kind.recording().and_then(|recording| Instance::recorded(recording, ty));
    recorded.or_else(|| Instance::declared(side, ty, layout))?.misplaced_field()
}

/// A field whose size is not in hand takes one byte.
struct Instance {
    header: u64,
    size: u64,
    fields: Vec<Range<u64>>,
    /// The classes that declare the fields, the topmost first.
    levels: Vec<Level>,
}

struct Level {
    /// Its fields, among all.
    fields: Range<usize>,
    /// Only a `FieldOffset` can put a field within a base class, or over another field.
    may_overlap: bool,
}

impl Instance {
    fn declared(side: &Layouts<'_>, ty: &Type, layout: &Layout) -> Option<Self> {
        let members = side.scope().members(ty);
        let names: Vec<&Name> = members.iter().map(|member| &member.field.name).collect();
        if !layout.fields.iter().map(|field| &field.name).eq(names) {
            return None;
        }
        // A struct that has two layouts has no one size.
        let size =
            |ty: &Type| if side.outcome(ty).of_runtime_at_odds().is_some() { 1 } else { size_in_memory(side, ty) };
        let bytes_of = |offset: u32, ty: &Type| match size(ty) {
            0 if has_no_data(side.scope(), ty) => offset.into()..offset.into(),
            size => bytes(offset, size),
        };
        let fields = layout.fields.iter().zip(&members).map(|(field, member)| bytes_of(field.offset, &member.ty));
        let mut levels: Vec<Level> = Vec::new();
        for own in members.chunk_by(|first, second| std::ptr::eq(first.owner, second.owner)) {
            let start = levels.last().map_or(0, |base| base.fields.end);
            let may_overlap = own[0].owner.layout_kind().allows_overlap();
            levels.push(Level { fields: start..start + own.len(), may_overlap });
        }
        Some(Self { header: side.header(ty), size: layout.size.into(), fields: fields.collect(), levels })
    }

    /// Nothing, for a line that does not say how its type is declared.
    fn recorded(recording: &Recording, ty: &Type) -> Option<Self> {
        let line = recording.get(ty).filter(|line| line.layout.is_some())?;
        let base_of = |line: &Record| recording.get(&Recording::subject(line.base.as_ref()?));
        let ancestry = std::iter::successors(Some(line), |line| base_of(line)).take(limits::NESTING + 1);
        let level = |line: &Record| {
            let inherited = match base_of(line) {
                Some(base) => base.fields().len(),
                None => line.fields().iter().filter(|field| field.framework).count(),
            };
            let is_known = line.base.is_none() || base_of(line).is_some() || inherited > 0;
            let may_overlap = line.layout.is_none_or(LayoutKind::allows_overlap);
            Level { fields: inherited..line.fields().len(), may_overlap: may_overlap || !is_known }
        };
        let mut levels: Vec<Level> = ancestry.map(level).collect();
        levels.reverse();
        let fields = line.fields().iter().map(|field| bytes(field.offset, field.size.unwrap_or(1))).collect();
        Some(Self { header: line.header.unwrap_or(0).into(), size: line.size?.into(), fields, levels })
    }

    fn misplaced_field(&self) -> Option<MisplacedField> {
        if let Some(index) = self.fields.iter().position(|bytes| self.header.saturating_add(bytes.end) > self.size) {
            return Some(MisplacedField { contradiction: Contradiction::FieldOutsideInstance, index, below: None });
        }
        let index = self.levels.iter().filter(|level| !level.may_overlap).find_map(|level| self.collision(level))?;
        let Range { start, end } = self.fields[index];
        let below = self.fields[..index].iter().position(|other| other.start < end && start < other.end);
        Some(MisplacedField { contradiction: Contradiction::Overlap, index, below })
    }

    /// The last of a class's own fields that lies on another, or within the base class.
    fn collision(&self, level: &Level) -> Option<usize> {
        let own = self.fields.get(level.fields.clone())?;
        let base_end = self.fields[..level.fields.start].iter().map(|bytes| bytes.end).max().unwrap_or(0);
        let mut colliding =
            own.iter().zip(overlapping(own)).map(|(bytes, overlaps)| overlaps || bytes.start < base_end);
        Some(level.fields.start + colliding.rposition(|collides| collides)?)
    }
}

/// On Mono such a struct can take no room.
fn has_no_data(scope: &Scope<'_>, ty: &Type) -> bool {
    scope.is_struct(ty)
        && scope.held_types(ty).iter().flat_map(|held| scope.members(held)).all(|it| scope.is_struct(&it.ty))
}

fn bytes(offset: u32, size: u64) -> Range<u64> {
    offset.into()..size.max(1).saturating_add(offset.into())
}
