//! The C# that would be right. Small changes are tried first, and only one that the comparison passes is shown.

use itertools::Itertools;

use super::by_name::counterparts;
use super::c_side;
use super::comparison::is_beyond_doubt;
use super::judge::{Judge, Wrong};
use super::mismatch::Fault;
use super::names;
use super::shape::{Content, Member, Scalar, Shape};
use crate::command::show::paste;
use crate::model::{CharSet, Declaration, Field, LayoutKind, MarshalAs, Name, Primitive, Type, Unmanaged, View};

/// Of a longer struct, only the fields that change are shown.
const MOST_FIELDS: usize = 12;

pub fn remedy(judge: &Judge<'_>, ty: &Type, wrong: &Wrong) -> Option<String> {
    let scope = judge.csharp.library().scope();
    let original = scope.declaration(ty).filter(|it| it.parameters.is_empty() && it.base.is_none())?;
    let (theirs, views) = (&judge.shapes[wrong.partner], judge.routes.views(ty));
    let mut local = judge.stand_ins.clone();
    let is_misaligned = wrong.mismatches[0].fault == Fault::Alignment;
    let suits = |ours: &Shape| is_beyond_doubt(ours, theirs) && (!is_misaligned || ours.alignment == theirs.alignment);
    let mut is_right = |candidate: &Declaration| {
        local.insert(candidate.clone());
        views.iter().all(|&view| judge.csharp.shape(ty, view, &local).is_ok_and(|it| suits(&it)))
    };
    let has_distinct_names = |it: &Declaration| it.fields.iter().map(|field| &field.name).all_unique();
    let right = candidates(original, wrong, theirs).into_iter().filter(has_distinct_names).find(|it| is_right(it))?;
    Some(written(original, &right))
}

fn candidates(original: &Declaration, wrong: &Wrong, theirs: &Shape) -> Vec<Declaration> {
    let counterparts = counterparts(&wrong.shape, theirs);
    let retype = |((field, ours), theirs): ((&Field, &Member), &Option<&Member>)| {
        theirs.and_then(|theirs| retyped(field, ours, theirs, wrong.view)).unwrap_or_else(|| field.clone())
    };
    let retyped = original.fields.iter().zip(&wrong.shape.members).zip(&counterparts).map(retype).collect_vec();
    let kept = |member: &Member| {
        let mut pairs = wrong.shape.members.iter().zip(&counterparts);
        let by_name = pairs.clone().position(|(_, theirs)| theirs.is_some_and(|it| std::ptr::eq(it, member)));
        let is_in_place = |ours: &Member| ours.bytes == member.bytes && is_float(ours) == is_float(member);
        let index = by_name.or_else(|| pairs.position(|(ours, theirs)| theirs.is_none() && is_in_place(ours)))?;
        Some(retyped[index].clone())
    };
    let placed = fields_like(theirs, wrong.view, kept);
    let in_order = placed.iter().map(|it| Field { offset: None, ..it.clone() }).collect_vec();

    let with = |fields: &[Field], layout: LayoutKind| Declaration {
        fields: fields.to_vec(),
        layout: Some(layout),
        inline_array: original.inline_array.filter(|_| fields.len() == 1),
        ..original.clone()
    };
    let size = u32::try_from(theirs.size).unwrap_or(0);
    let charset = if original.charset == CharSet::Ansi { CharSet::Unicode } else { CharSet::Ansi };
    let mut all = vec![Declaration { charset, ..original.clone() }];
    for declaration in [with(&retyped, original.layout_kind()), with(&in_order, LayoutKind::Sequential)] {
        all.extend([original.pack, 0, 4, 2, 1].map(|pack| Declaration { pack, ..declaration.clone() }));
        // A `Size` is not to hide fields that are missing.
        let has_all = original.size > 0 || declaration.fields.len() >= theirs.members.len();
        all.extend(has_all.then_some(Declaration { size, ..declaration }));
    }
    all.push(Declaration { charset, ..with(&retyped, original.layout_kind()) });
    all.push(Declaration { size, pack: 0, ..with(&placed, LayoutKind::Explicit) });
    all
}

fn is_float(member: &Member) -> bool {
    matches!(member.content, Content::Scalar(Scalar::Float)) || member.scalar() == Some(Scalar::Float)
}

/// The field with the width, the kind and, if it has a `FieldOffset`, the offset of C's.
fn retyped(field: &Field, ours: &Member, theirs: &Member, view: View) -> Option<Field> {
    let offset = field.offset.and(u32::try_from(theirs.bytes.start).ok());
    let moved = Field { offset, ..field.clone() };
    let is_plain = matches!(theirs.content, Content::Scalar(scalar) if scalar != Scalar::BitField);
    let count = theirs.length.and_then(|length| u32::try_from(length).ok()).filter(|_| view == View::Marshalled);
    let of_bool = [(1, Unmanaged::U1), (4, Unmanaged::Bool)].into_iter().find(|(width, _)| *width == theirs.width);
    let of_bool = of_bool.filter(|_| ours.csharp_type == Some(Primitive::Bool.into())).map(|(_, native)| native);
    let in_place = |native: Unmanaged, element: Option<Unmanaged>| Some(MarshalAs { native, count, element });
    let is_alike = ours.size() == theirs.size() && ours.length.is_some() == theirs.length.is_some();
    Some(match (&field.ty, count) {
        (Type::String, Some(1..)) => Field { marshal: in_place(Unmanaged::ByValTStr, None), ..moved },
        (Type::Array(..), Some(1..))
            if of_bool.is_some() || !is_plain || ours.length.is_none() || ours.width == theirs.width =>
        {
            Field { marshal: in_place(Unmanaged::ByValArray, of_bool), ..moved }
        }
        (Type::String, None) if theirs.scalar() == Some(Scalar::Pointer) => Field { marshal: None, ..moved },
        _ if !is_plain || (is_alike && is_float(ours) == is_float(theirs)) => moved,
        (Type::Primitive(Primitive::Bool), None) if view == View::Marshalled && of_bool.is_some() => {
            Field { marshal: of_bool.map(MarshalAs::from), ..moved }
        }
        _ => Field { name: moved.name, offset, ..field_like(theirs, view)? },
    })
}

fn field_like(member: &Member, view: View) -> Option<Field> {
    let name = in_pascal_case(&member.name);
    let length = u32::try_from(member.length.unwrap_or(1).max(1)).ok()?;
    let buffer = |element: Primitive, length: u32| Some(Field::new(name.clone(), Type::FixedBuffer(element, length)));
    match member.csharp_type.clone() {
        Some(scalar) if member.length.is_none() => Some(Field::new(name, scalar)),
        Some(Type::Primitive(element)) if element.size(0) > 0 => buffer(element, length),
        // No fixed buffer has elements whose width follows the platform.
        Some(element) if view == View::Marshalled => {
            let marshal = Some(MarshalAs { native: Unmanaged::ByValArray, count: Some(length), element: None });
            Some(Field { marshal, ..Field::new(name, Type::Array(element.into(), 1)) })
        }
        Some(_) => buffer(c_side::integer(member.width, false)?, length),
        None => buffer(Primitive::Byte, u32::try_from(member.size()).ok()?),
    }
}

/// A field for each of C's, with its offset. Bit-fields that share bytes become one.
fn fields_like(theirs: &Shape, view: View, kept: impl Fn(&Member) -> Option<Field>) -> Vec<Field> {
    let is_bits = |it: &Member| it.scalar() == Some(Scalar::BitField);
    let merged =
        theirs.members.iter().filter(|it| it.size() > 0).map(|it| (it, it.bytes.end)).coalesce(|first, next| {
            let shares_bytes = is_bits(first.0) && is_bits(next.0) && next.0.bytes.start < first.1;
            if shares_bytes { Ok((first.0, first.1.max(next.1))) } else { Err((first, next)) }
        });
    let of_bits = |member: &Member, size: u64| {
        let bytes = Type::FixedBuffer(Primitive::Byte, size as u32);
        Field::new(
            format!("BitsFrom{}", in_pascal_case(&member.name)),
            c_side::integer(size, false).map_or(bytes, Type::from),
        )
    };
    let field = |(member, end): (&Member, u64)| {
        let field = if is_bits(member) {
            of_bits(member, end - member.bytes.start)
        } else {
            kept(member).or_else(|| field_like(member, view))?
        };
        Some(Field { offset: u32::try_from(member.bytes.start).ok(), ..field })
    };
    merged.filter_map(field).collect()
}

fn in_pascal_case(name: &str) -> Name {
    let capitalised = |word: String| {
        let mut letters = word.chars();
        letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect::<String>()
    };
    names::words(name).into_iter().map(capitalised).join("").into()
}

fn written(original: &Declaration, right: &Declaration) -> String {
    let keeps_names = right.fields.iter().map(|it| &it.name).eq(original.fields.iter().map(|it| &it.name));
    let is_long = right.fields.len() > MOST_FIELDS && keeps_names;
    let fields = right.fields.iter().filter(|it| !is_long || !original.fields.contains(it)).cloned().collect_vec();
    let rest = (fields.len() < right.fields.len()).then(|| "// The other fields stay as they are.".to_owned());
    paste::lines(&Declaration { fields, ..right.clone() }).into_iter().chain(rest).map(|line| line + "\n").collect()
}
