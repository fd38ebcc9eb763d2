//! Reads a layout byte by byte: how far each field reaches, what is padding, and what lies at an offset.

use std::borrow::Cow;
use std::ops::Range;

use super::layout::Layout;
use super::passing::{Arrival, Passing};
use super::scope::{Scope, Storage};
use super::types::{Name, Primitive, Type};

/// What lies at one byte of an instance.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Occupant {
    /// The path of each field there, such as `Second.First.Value`. Only a union has several.
    Fields(Vec<String>),
    /// Padding, within the struct field of this path, or with an empty path within the type itself.
    Padding(String),
    /// The byte lies beyond the instance.
    Outside,
}

/// A field, with the bytes that it takes.
#[derive(Clone, Debug)]
pub(crate) struct Part {
    pub name: Name,
    pub ty: Type,
    pub bytes: Range<u64>,
    /// The length and the stride, where the part is a run of elements.
    pub elements: Option<(u64, u64)>,
    pub cut_short: Option<CutShort>,
    /// Its owner goes to native code as it lies in memory, and so does all within it.
    pub is_passed_as_is: bool,
}

/// A run of elements of which only the first reaches native code.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct CutShort {
    /// How many there are in memory.
    pub length: u64,
    /// What the first takes when it is marshalled.
    pub bytes: u64,
}

impl Part {
    pub fn size(&self) -> u64 {
        self.bytes.end - self.bytes.start
    }

    /// The bytes at its end that were kept for elements that never come.
    pub fn unfilled(&self) -> u64 {
        self.cut_short.map_or(0, |it| self.size().saturating_sub(it.bytes))
    }
}

impl Layout {
    pub(crate) fn is_passed_as_is(&self) -> bool {
        self.passing() == Some(Passing::AsIs)
    }
}

/// Where the layouts of a type, and of the structs within it, come from.
pub(crate) trait Anatomy {
    /// Unions within unions multiply the paths to one byte, so only this many are followed.
    const MOST_PATHS: usize = 64;

    fn scope(&self) -> &Scope<'_>;
    fn pointer_size(&self) -> u32;
    fn layout(&self, ty: &Type) -> Option<Cow<'_, Layout>>;

    /// The bytes before offset 0: an object's header.
    fn header(&self, ty: &Type) -> u64 {
        object_header(self, ty)
    }

    /// The bytes that field number `index` of `owner`, of type `ty`, takes in this layout.
    fn field_size(&self, _owner: &Type, _layout: &Layout, _index: usize, ty: &Type) -> u64 {
        size_in_memory(self, ty)
    }

    /// The bytes of the first element, if that field is a fixed buffer of which no other crosses.
    fn only_element(&self, _owner: &Type, _layout: &Layout, _index: usize) -> Option<u64> {
        None
    }

    /// The layout that a struct has within a part.
    fn layout_within(&self, part: &Part) -> Option<Cow<'_, Layout>> {
        self.layout(&part.ty)
    }

    /// The fields, in the order of [`Layout::fields`].
    fn parts(&self, ty: &Type, layout: &Layout) -> Vec<Part> {
        let types: Vec<Type> = match ty {
            Type::Array(element, _) => vec![Primitive::Int.into(), (**element).clone()],
            _ => self.scope().members(ty).into_iter().map(|member| member.ty.into_owned()).collect(),
        };
        let repeats =
            self.scope().declaration(ty).filter(|owner| owner.kind.is_struct()).and_then(|it| it.inline_array);
        let repeats = repeats.and_then(|length| u64::try_from(length).ok());
        let parts = layout.fields.iter().zip(types).enumerate().map(|(index, (field, field_type))| {
            let (start, size) = (u64::from(field.offset), self.field_size(ty, layout, index, &field_type));
            let whole = u64::from(layout.size);
            let cut_short = match (repeats, &field_type) {
                (Some(length), _) if layout.arrival(index) == Arrival::FirstElement => {
                    Some(CutShort { length, bytes: size })
                }
                (_, &Type::FixedBuffer(_, length)) => {
                    self.only_element(ty, layout, index).map(|bytes| CutShort { length: length.into(), bytes })
                }
                _ => None,
            };
            let (size, elements) = match (repeats, &field_type) {
                _ if cut_short.is_some() => (size, None),
                // A runtime from before inline arrays ignores the attribute.
                (Some(length @ 2..), _) if whole >= size * length => (whole, Some((length, whole / length))),
                (_, Type::FixedBuffer(_, length)) => (size, Some(((*length).into(), size / u64::from(*length).max(1)))),
                _ => (size, None),
            };
            let (name, is_passed_as_is) = (field.name.clone(), layout.is_passed_as_is());
            Part { name, ty: field_type, bytes: start..start + size, elements, cut_short, is_passed_as_is }
        });
        let mut parts: Vec<Part> = parts.collect();
        // The runtime widens this one beyond its fields, and all of it is data.
        let is_widened = self.scope().declaration(ty).and_then(|it| it.core_name()) == Some("System.Numerics.Vector`1");
        if let Some(last) = parts.last_mut().filter(|_| is_widened) {
            last.bytes.end = last.bytes.end.max(layout.size.into());
        }
        parts
    }

    /// The layout of a part that is a struct.
    fn inner(&self, part: &Part) -> Option<Cow<'_, Layout>> {
        matches!(self.scope().storage(&part.ty), Storage::Struct(_)).then(|| self.layout_within(part))?
    }

    fn occupant(&self, ty: &Type, layout: &Layout, offset: u64) -> Occupant {
        if offset + self.header(ty) >= layout.size.into() && layout.stride.is_none() {
            return Occupant::Outside;
        }
        let (mut fields, mut padding) = (Vec::new(), String::new());
        let mut pending = vec![(String::new(), ty.clone(), Cow::Borrowed(layout), offset)];
        let mut budget = Self::MOST_PATHS * super::limits::NESTING;
        while let Some((outer, ty, layout, offset)) =
            pending.pop().filter(|_| budget > 0 && fields.len() < Self::MOST_PATHS)
        {
            budget -= 1;
            let mut parts = self.parts(&ty, &layout);
            if let (Some(stride), Some(first)) = (layout.stride, parts.last_mut()) {
                *first = Part {
                    name: "".into(),
                    bytes: first.bytes.start..u64::MAX,
                    elements: Some((0, stride.into())),
                    ..first.clone()
                };
            }
            let first_nested = pending.len();
            padding.clone_from(&outer);
            for part in parts.into_iter().filter(|part| part.bytes.contains(&offset)) {
                let mut path = if outer.is_empty() { part.name.to_string() } else { format!("{outer}.{}", part.name) };
                let mut within = offset - part.bytes.start;
                if let Some(CutShort { bytes, .. }) = part.cut_short {
                    if within >= bytes {
                        padding = path;
                        continue;
                    }
                    path += "[0]";
                } else if let Some((_, stride @ 1..)) = part.elements {
                    path += &format!("[{}]", within / stride);
                    within %= stride;
                }
                match self.inner(&part).filter(|inner| !inner.fields.is_empty()) {
                    Some(inner) => pending.insert(first_nested, (path, part.ty, inner, within)),
                    None => fields.push(path),
                }
            }
        }
        if fields.is_empty() { Occupant::Padding(padding) } else { Occupant::Fields(fields) }
    }
}

pub(crate) fn object_header(anatomy: &(impl Anatomy + ?Sized), ty: &Type) -> u64 {
    let boxed = anatomy.scope().declaration(ty).is_none_or(|declaration| !declaration.kind.is_value_type());
    if boxed { 2 * u64::from(anatomy.pointer_size()) } else { 0 }
}

pub(crate) fn size_in_memory(anatomy: &(impl Anatomy + ?Sized), ty: &Type) -> u64 {
    let pointer = anatomy.pointer_size();
    match anatomy.scope().storage(ty) {
        Storage::Scalar(primitive) => primitive.size(pointer).into(),
        Storage::Buffer(element, length) => u64::from(element.size(pointer)) * u64::from(length),
        Storage::Reference | Storage::ByRef => pointer.into(),
        Storage::Struct(_) => anatomy.layout(ty).map_or(0, |layout| layout.size.into()),
        Storage::Invalid => 0,
    }
}

/// The stretches of `0..end` that none of `taken` covers.
pub(crate) fn gaps(taken: impl IntoIterator<Item = Range<u64>>, end: u64) -> Vec<Range<u64>> {
    let mut taken: Vec<Range<u64>> = taken.into_iter().chain(std::iter::once(end..end)).collect();
    taken.sort_by_key(|bytes| bytes.start);
    let mut reached = 0;
    let before = taken.into_iter().map(|bytes| {
        let gap = reached..bytes.start.min(end);
        reached = reached.max(bytes.end);
        gap
    });
    before.filter(|gap| !gap.is_empty()).collect()
}

/// For each of `ranges`, whether it shares a byte with another.
pub(crate) fn overlapping(ranges: &[Range<u64>]) -> Vec<bool> {
    let mut order: Vec<usize> = (0..ranges.len()).filter(|&index| !ranges[index].is_empty()).collect();
    order.sort_by_key(|&index| ranges[index].start);
    let mut shared = vec![false; ranges.len()];
    let mut furthest: Option<usize> = None;
    for index in order {
        if let Some(earlier) = furthest.filter(|&earlier| ranges[earlier].end > ranges[index].start) {
            (shared[earlier], shared[index]) = (true, true);
        }
        furthest = furthest.filter(|&earlier| ranges[earlier].end >= ranges[index].end).or(Some(index));
    }
    shared
}
