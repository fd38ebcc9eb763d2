//! One thing that is wrong with a C# struct, in words.

use super::shape::{Leaf, Scalar};
use crate::command::console::counted;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Fault {
    Offset,
    Width,
    /// An integer for a float, a pointer for an array, or the reverse.
    Kind,
    Missing,
    TooSmall,
    TooLarge,
    Alignment,
}

pub struct Mismatch {
    pub fault: Fault,
    pub offset: u64,
    /// That of the C# field, if one is wrong.
    pub path: String,
    /// What is wrong, and what follows from it.
    pub sentence: String,
}

fn found(fault: Fault, field: &Leaf, sentence: String) -> Mismatch {
    Mismatch { fault, offset: field.bytes.start, path: field.path.clone(), sentence }
}

pub fn misplaced(field: &Leaf, other: &Leaf) -> Mismatch {
    let (ours, theirs) = (field.bytes.start, other.bytes.start);
    let sentence = format!("{} is at offset {ours}, and C has {} at {theirs}", field.path, other.path);
    found(Fault::Offset, field, sentence + ": each side reads the wrong bytes")
}

pub fn astride(field: &Leaf, other: &Leaf) -> Mismatch {
    let (ours, theirs) = (field.bytes.start, other.bytes.start);
    let sentence =
        format!("{} starts at offset {ours}, and lies across C's {}, which starts at {theirs}", field.path, other.path);
    found(Fault::Offset, field, sentence)
}

pub fn of_other_width(field: &Leaf, other: &Leaf) -> Mismatch {
    let (ours, theirs) = (field.width, other.width);
    let by = counted(ours.abs_diff(theirs), "byte");
    let result = match (ours < theirs, other.scalar) {
        _ if field.scalar == Scalar::Float => "each side misreads the other's number".to_owned(),
        (true, Scalar::Pointer) => "half of the address is lost".to_owned(),
        (true, _) => format!("C reads {by} that C# never set"),
        (false, _) => format!("C# takes {by} of something else for part of it"),
    };
    let [what, other_is] =
        [field, other].map(|it| if it.scalar == Scalar::Pointer { "is a pointer of" } else { "has" });
    let (name, bytes) = (&field.path, counted(ours, "byte"));
    found(Fault::Width, field, format!("{name} {what} {bytes}, and C's {} {other_is} {theirs}: {result}", other.path))
}

pub fn cut_short(field: &Leaf, other: &Leaf) -> Mismatch {
    let (name, bytes) = (&field.path, counted(other.width, "byte"));
    let sentence = format!("Only the first element of {name} is marshalled, and C's {} has {bytes}", other.path);
    found(Fault::Width, field, sentence + ": C reads what C# never set")
}

pub fn of_other_characters(field: &Leaf, other: &Leaf, [ours, theirs]: [u64; 2]) -> Mismatch {
    let (name, bytes) = (&field.path, counted(ours, "byte"));
    let sentence = format!("{name} has characters of {bytes}, and C's {} of {theirs}: the text is garbled", other.path);
    found(Fault::Width, field, sentence)
}

pub fn of_other_kind(field: &Leaf, other: &Leaf) -> Mismatch {
    let [ours, theirs] = [field, other].map(|it| match it.scalar {
        _ if it.is_array => "an array that lies within the struct",
        Scalar::Float => "a floating-point number",
        Scalar::Pointer => "a pointer",
        _ => "an integer",
    });
    let sentence = format!("{} is {ours}, and C's {} is {theirs}", field.path, other.path);
    found(Fault::Kind, field, sentence + ": each side misreads the other's bits")
}

pub fn missing(other: &Leaf) -> Mismatch {
    let offset = other.bytes.start;
    let sentence = format!("It has no field for C's {}, at offset {offset}: C reads what C# never set", other.path);
    Mismatch { fault: Fault::Missing, offset, path: String::new(), sentence }
}

pub fn of_other_size(ours: u64, theirs: u64) -> Mismatch {
    let by = counted(ours.abs_diff(theirs), "byte");
    let (fault, result) = if ours < theirs {
        (Fault::TooSmall, format!("C writes {by} past the end of one that C# made"))
    } else {
        (Fault::TooLarge, format!("C# reads {by} past the end of one that C made, and an array has the wrong stride"))
    };
    let sentence = format!("It has {}, and C's has {theirs}: {result}", counted(ours, "byte"));
    Mismatch { fault, offset: u64::MAX, path: String::new(), sentence }
}

pub fn of_other_alignment(ours: u64, theirs: u64, holder: &str) -> Mismatch {
    let sentence = format!("It is aligned to {ours}, and C's to {theirs}: that puts the bytes of {holder} elsewhere");
    Mismatch { fault: Fault::Alignment, offset: u64::MAX, path: String::new(), sentence }
}
