//! What the generator knows of a type without laying it out.

use crate::model::{Constraint, Declaration, Kind, LayoutKind, Name};

#[derive(Clone, Copy, Debug, Default)]
pub struct Estimate {
    /// No less than the size on any runtime, but for stray padding.
    pub bytes: u64,
    /// It holds something that the garbage collector follows.
    pub traced: bool,
    pub byref_like: bool,
    /// It is a `LayoutKind.Auto` struct, or holds one.
    pub holds_auto: bool,
    /// A bit for each of its owner's generic parameters that it holds by value.
    pub held_parameters: u32,
}

impl Estimate {
    pub const REFERENCE: Self = Self { traced: true, ..Self::data(8) };
    pub const BYREF: Self = Self { byref_like: true, ..Self::REFERENCE };

    pub const fn data(bytes: u64) -> Self {
        Self { bytes, traced: false, byref_like: false, holds_auto: false, held_parameters: 0 }
    }

    pub fn parameter(index: u16) -> Self {
        Self { held_parameters: 1 << index, ..Self::data(8) }
    }

    /// Whether C has such a thing.
    pub fn suits_extended_layout(self) -> bool {
        !(self.traced || self.byref_like || self.holds_auto)
    }

    /// Takes in a field, or a base class.
    pub fn add(&mut self, part: Self) {
        self.bytes = self.bytes.saturating_add(part.bytes.saturating_add(7) / 8 * 8);
        self.traced |= part.traced;
        self.holds_auto |= part.holds_auto;
        self.held_parameters |= part.held_parameters;
    }
}

/// A finished declaration that later ones can use.
#[derive(Clone, Debug)]
pub struct Known {
    pub name: Name,
    pub kind: Kind,
    pub constraints: Vec<Vec<Constraint>>,
    pub estimate: Estimate,
    /// The most times that it can hold one of its arguments.
    copies: u64,
    /// How many base classes the generator gave it.
    pub generation: u8,
    pub is_auto: bool,
    pub is_abstract: bool,
}

impl Known {
    pub fn new(declaration: &Declaration, estimate: Estimate, generation: u8) -> Self {
        let repeats = declaration.inline_array.map_or(1, i32::unsigned_abs);
        let is_auto = declaration.layout_kind() == LayoutKind::Auto;
        let holds_auto = estimate.holds_auto || is_auto;
        Self {
            name: declaration.name.clone(),
            kind: declaration.kind,
            constraints: declaration.constraints.clone(),
            estimate: Estimate { byref_like: declaration.kind == Kind::RefStruct, holds_auto, ..estimate },
            copies: declaration.fields.len().max(1) as u64 * u64::from(repeats),
            generation,
            is_auto,
            is_abstract: declaration.is_abstract,
        }
    }

    pub fn holds(&self, parameter: usize) -> bool {
        self.estimate.held_parameters >> parameter & 1 == 1
    }

    /// Whether a struct can name itself in an argument of this type, and still not contain itself.
    pub fn has_unheld_parameter(&self) -> bool {
        (0..self.constraints.len()).any(|parameter| !self.holds(parameter))
    }

    /// The estimate of its instantiation over arguments with these estimates.
    pub fn over(&self, arguments: &[Estimate]) -> Estimate {
        let mut estimate = Estimate { held_parameters: 0, ..self.estimate };
        for (_, argument) in arguments.iter().enumerate().filter(|(parameter, _)| self.holds(*parameter)) {
            let beyond_a_pointer = argument.bytes.saturating_sub(8).saturating_mul(self.copies);
            estimate.add(Estimate { bytes: beyond_a_pointer, ..*argument });
        }
        estimate
    }
}
