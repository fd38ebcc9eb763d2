//! A layout as rows of bytes: fields, the structs within them, and padding.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::command::console::counted;
use crate::command::input::resolve::readable;
use crate::command::record::GcKind;
use crate::command::source::Layouts;
use crate::model::anatomy::{Anatomy, Part, gaps, overlapping};
use crate::model::{Layout, Type};

/// Structs that each hold the one before twice would otherwise make rows without end.
const MOST_NESTED_ROWS: usize = 300;
const DEEPEST: usize = 12;

pub struct Row {
    pub bytes: Range<i64>,
    pub depth: usize,
    /// The field's path. Padding has none.
    pub path: Option<String>,
    pub name: String,
    pub ty: String,
    pub notes: Vec<String>,
    pub traced: bool,
}

/// Both ends are within the range.
pub fn span(bytes: &Range<i64>) -> String {
    if bytes.end - bytes.start > 1 { format!("{}..{}", bytes.start, bytes.end - 1) } else { bytes.start.to_string() }
}

pub struct RowMaker<'a> {
    layouts: &'a Layouts<'a>,
    padding: FxHashMap<Type, u64>,
    budget: usize,
}

impl<'a> RowMaker<'a> {
    pub fn new(layouts: &'a Layouts<'a>) -> Self {
        Self { layouts, padding: FxHashMap::default(), budget: 0 }
    }

    /// The gaps between a type's own parts. An array's first element lies beyond an empty array's size.
    pub fn gaps(&self, ty: &Type, layout: &Layout, parts: &[Part]) -> Vec<Range<u64>> {
        gaps(
            parts.iter().map(|part| part.bytes.clone()),
            u64::from(layout.size).saturating_sub(self.layouts.header(ty)),
        )
    }

    /// The bytes that no field uses, those within struct fields included, unless another field lies over those.
    pub fn padding(&mut self, ty: &Type) -> u64 {
        if let Some(&known) = self.padding.get(ty) {
            return known;
        }
        let Some(layout) = self.layouts.outcome(ty).layout() else { return 0 };
        let parts = self.layouts.parts(ty, layout);
        let mut total: u64 = self.gaps(ty, layout, &parts).iter().map(|gap| gap.end - gap.start).sum();
        for (part, shared) in parts.iter().zip(shared(&parts)) {
            if let Some(inner) = self.layouts.inner(part).filter(|_| !shared && layout.stride.is_none()) {
                let (count, stride) = part.elements.unwrap_or((1, inner.size.into()));
                total += count * (self.padding(&part.ty) + stride.saturating_sub(inner.size.into()));
            }
        }
        self.padding.insert(ty.clone(), total);
        total
    }

    /// With `everything`, even the framework's solid structs are opened.
    pub fn rows(&mut self, ty: &Type, layout: &Layout, everything: bool) -> Vec<Row> {
        let mut rows = Vec::new();
        self.budget = MOST_NESTED_ROWS;
        self.add(&mut rows, ty, layout, None, everything);
        rows
    }

    /// `outer` is the row of the field that this type fills.
    fn add(&mut self, rows: &mut Vec<Row>, ty: &Type, layout: &Layout, outer: Option<usize>, everything: bool) {
        let (start, depth, prefix) = match outer.map(|index| &rows[index]) {
            Some(row) => (row.bytes.start, row.depth + 1, format!("{}.", row.path.as_deref().unwrap_or_default())),
            None => (0, 0, String::new()),
        };
        let place = |bytes: &Range<u64>| start + bytes.start as i64..start + bytes.end as i64;
        let parts = self.layouts.parts(ty, layout);
        let owners = self.layouts.scope().members(ty);
        let mut gaps = self.gaps(ty, layout, &parts).into_iter().peekable();
        let padding = |gap: Range<u64>| Row {
            bytes: place(&gap),
            depth,
            path: None,
            name: "(padding)".to_owned(),
            ty: String::new(),
            notes: Vec::new(),
            traced: false,
        };
        let mut order: Vec<(usize, bool)> = shared(&parts).into_iter().enumerate().collect();
        order.sort_by_key(|&(index, _)| parts[index].bytes.start);
        for (index, shared) in order {
            let part = &parts[index];
            rows.extend(std::iter::from_fn(|| gaps.next_if(|gap| gap.start < part.bytes.start)).map(padding));
            let traced = self.layouts.traced(&part.ty);
            let inherited = owners
                .get(index)
                .map(|it| &it.owner.name)
                .filter(|&owner| !matches!(ty, Type::Named(name, _) if name == owner));
            let notes = [
                (traced == Some(GcKind::Reference)).then(|| "reference".to_owned()),
                (traced == Some(GcKind::Byref)).then(|| "managed pointer".to_owned()),
                part.elements
                    .map(|(count, stride)| format!("{} of {}", counted(count, "element"), counted(stride, "byte"))),
                shared.then(|| "overlaps".to_owned()),
                inherited.map(|owner| format!("from {}", readable(&Type::named(owner.clone()).short_csharp_name()))),
            ];
            rows.push(Row {
                bytes: place(&part.bytes),
                depth,
                path: Some(format!("{prefix}{}", part.name)),
                name: part.name.to_string(),
                ty: part.ty.short_csharp_name(),
                notes: notes.into_iter().flatten().collect(),
                traced: matches!(traced, Some(GcKind::Reference | GcKind::Byref)),
            });
            let worth_opening = everything
                || traced.is_some()
                || !self.layouts.source.is_framework(&part.ty)
                || self.padding(&part.ty) > 0;
            let Some(inner) = self.layouts.inner(part).filter(|_| worth_opening) else { continue };
            let row = rows.len() - 1;
            if depth < DEEPEST && inner.fields.len() < self.budget {
                self.budget -= inner.fields.len() + 1;
                rows[row].notes.extend(part.elements.map(|_| "the first is shown".to_owned()));
                self.add(rows, &part.ty, &inner, Some(row), everything);
            } else {
                rows[row].notes.push("not expanded".to_owned());
            }
        }
        rows.extend(gaps.map(padding));
    }
}

fn shared(parts: &[Part]) -> Vec<bool> {
    overlapping(&parts.iter().map(|part| part.bytes.clone()).collect::<Vec<Range<u64>>>())
}
