//! Random types for fields and generic arguments. Each is one that C# allows where it stands.

use compact_str::format_compact;
use rand::Rng;

use super::builder::{Builder, Choice};
use super::estimate::{Estimate, Known};
use super::numbers::ALL_BITS;
use crate::model::Primitive::{self, *};
use crate::model::{Constraint, Declaration, Field, Kind, Type, View};

const INTEGERS: [Primitive; 8] = [SByte, Byte, Short, UShort, Int, UInt, Long, ULong];
/// As many of each width.
const NUMBERS: [Primitive; 20] = [
    SByte, Byte, Byte, Byte, Byte, Short, Short, Short, UShort, UShort, Int, Int, UInt, Float, Float, Long, ULong,
    Double, NInt, NUInt,
];
const TRIES: u32 = 4;
const DEEPEST_ARGUMENT: u32 = 3;
/// The probe makes an array of each element type, and Mono would let it fill the memory.
pub const LARGEST_ELEMENT: u64 = 1 << 22;

/// Where in a declaration a type stands.
#[derive(Clone, Copy)]
pub struct Position<'d> {
    owner: &'d Declaration,
    /// Within how many generic arguments and arrays.
    depth: u32,
    /// A struct here would lie by value within a struct that is not finished, so it cannot be such a struct itself.
    is_within_struct: bool,
}

impl<'d> Position<'d> {
    /// A static field or a base class.
    pub fn outside(owner: &'d Declaration) -> Self {
        Self { owner, depth: 0, is_within_struct: false }
    }

    fn deeper(self, is_held: bool) -> Self {
        Self { depth: self.depth + 1, is_within_struct: self.is_within_struct && is_held, ..self }
    }

    fn may_nest(self) -> bool {
        self.depth < DEEPEST_ARGUMENT
    }

    /// The owner's generic parameters that do, or do not, allow a ref struct.
    fn parameters(self, ref_struct: bool) -> impl Iterator<Item = u16> + 'd {
        let numbered = (0..).zip(&self.owner.constraints);
        numbered.filter(move |(_, it)| it.contains(&Constraint::AllowsRefStruct) == ref_struct).map(|(index, _)| index)
    }
}

fn plain(ty: impl Into<Type>, bytes: u32) -> Choice {
    (ty.into(), Estimate::data(bytes.into()))
}

impl Builder<'_> {
    pub fn field_type(&mut self, owner: &Declaration) -> Choice {
        // A letter is used again in other types, so it is chosen as for a struct.
        let has_alphabet = self.features.alphabet > 0 && owner.parameters.is_empty();
        let position =
            Position { is_within_struct: has_alphabet || owner.kind.is_struct(), ..Position::outside(owner) };
        if !has_alphabet {
            return self.any_field_type(position);
        }
        let letter = self.index(self.features.alphabet as usize);
        if let Some(choice) = self.letters.get(letter) {
            return choice.clone();
        }
        let choice = self.any_field_type(position);
        if !choice.1.byref_like && !matches!(choice.0, Type::FixedBuffer(..)) {
            self.letters.push(choice.clone());
        }
        choice
    }

    /// One that a struct with extended layout can have.
    pub fn field_type_for_c(&mut self, owner: &Declaration) -> Choice {
        let suitable = (0..TRIES).map(|_| self.field_type(owner)).find(|(_, it)| it.suits_extended_layout());
        suitable.unwrap_or_else(|| self.number())
    }

    /// The latest struct, held or named in some way.
    pub fn layer(&mut self, owner: &Declaration) -> Choice {
        let position = Position { is_within_struct: owner.kind.is_struct(), ..Position::outside(owner) };
        let latest = self.structs.last().expect("there is a struct to go around").clone();
        let (inner, estimate) = self.instantiate(&latest, position.deeper(true));
        match self.index(10) {
            0..3 => plain(Type::Pointer(inner.into()), 8),
            3 => plain(Type::Pointer(Type::Pointer(inner.into()).into()), 8),
            4 if estimate.bytes <= LARGEST_ELEMENT => (Type::Array(inner.into(), 1), Estimate::REFERENCE),
            _ => (inner, estimate),
        }
    }

    pub fn static_type(&mut self, owner: &Declaration) -> Type {
        self.argument(Position::outside(owner)).0
    }

    fn any_field_type(&mut self, position: Position<'_>) -> Choice {
        let (features, kind) = (&self.features, position.owner.kind);
        let in_ref_struct = u32::from(kind == Kind::RefStruct);
        let weights = [
            features.pointers,
            features.buffers * u32::from(kind.is_struct()),
            features.ref_fields * in_ref_struct,
            features.ref_struct_fields * in_ref_struct,
            // In memory an array of pointers is a reference like any other.
            features.pointers.min(features.arrays) / 2 * u32::from(self.capabilities.view == View::Marshalled),
            self.argument_weights(position).iter().sum(),
        ];
        match self.weighted(&weights) {
            0 => plain(self.pointer(position), 8),
            1 => self.fixed_buffer(),
            2 => (Type::ByRef(self.argument(position.deeper(false)).0.into()), Estimate::BYREF),
            3 => self.ref_struct(position),
            4 => (Type::Array(self.pointer(position.deeper(false)).into(), 1), Estimate::REFERENCE),
            _ => self.argument(position),
        }
    }

    fn argument_weights(&self, position: Position<'_>) -> [u32; 11] {
        let (features, may_nest) = (&self.features, u32::from(position.may_nest()));
        [
            100,
            features.unblittable,
            features.references,
            features.enums,
            features.nested * may_nest * u32::from(!self.structs.is_empty()),
            features.framework * may_nest,
            features.vectors,
            150 * u32::from(position.parameters(false).next().is_some()),
            features.arrays * may_nest,
            features.own_classes * may_nest * u32::from(!self.classes.is_empty()),
            features.cycles * if position.is_within_struct { 3 * may_nest } else { 20 },
        ]
    }

    /// A type that can be a generic argument, as well as a field's.
    fn argument(&mut self, position: Position<'_>) -> Choice {
        let framework = &self.capabilities.framework;
        match self.weighted(&self.argument_weights(position)) {
            0 => self.number(),
            1 => plain(self.pick(&[Bool, Char]), 2),
            2 => (self.reference(position), Estimate::REFERENCE),
            3 => self.enumeration(position.owner),
            4 => {
                let known = self.earlier(|builder| &builder.structs);
                self.instantiate(&known, position)
            }
            5 if self.chance(60) => self.instantiate_one_of(&framework.common_structs, position),
            5 => self.instantiate_one_of(&framework.structs, position),
            6 => self.vector(),
            7 => self.parameter(position, false),
            8 => (self.array(position), Estimate::REFERENCE),
            9 => (self.own_class(position), Estimate::REFERENCE),
            _ if position.is_within_struct => self.indirect_struct(position),
            _ => self.unfinished(position),
        }
    }

    pub fn number(&mut self) -> Choice {
        let number = self.pick(&NUMBERS);
        plain(number, number.size(8))
    }

    /// The smaller of two, since it is small structs that fit into gaps and registers.
    pub fn small_number(&mut self) -> Choice {
        std::cmp::min_by_key(self.number(), self.number(), |(_, estimate)| estimate.bytes)
    }

    fn fixed_buffer(&mut self) -> Choice {
        let element = self.pick(&[Bool, Char, Byte, Byte, Short, Int, Float, Long, Double]);
        let length = match self.chance(self.features.large) {
            true => (self.near_a_power_of_two(ALL_BITS) / element.size(8)).max(1),
            false => self.random.gen_range(1..=9),
        };
        plain(Type::FixedBuffer(element, length), element.size(8) * length)
    }

    fn vector(&mut self) -> Choice {
        let Some(vector) = self.one_of(&self.capabilities.framework.vectors) else { return self.number() };
        let element = self.pick(&[Byte, Int, Float, Double]);
        // It may be aligned to its whole size.
        (Type::Named(vector.name.clone(), vec![element.into()]), Estimate::data(2 * vector.estimate.bytes.max(32)))
    }

    fn parameter(&mut self, position: Position<'_>, ref_struct: bool) -> Choice {
        let indices: Vec<u16> = position.parameters(ref_struct).collect();
        let index = self.pick(&indices);
        (Type::Parameter(index), Estimate { byref_like: ref_struct, ..Estimate::parameter(index) })
    }

    fn enumeration(&mut self, owner: &Declaration) -> Choice {
        let underlying = self.pick(&INTEGERS);
        // The owner's index keeps the enum's name apart from those of other groups.
        let name = format_compact!("E{}{underlying:?}", &owner.simple_name()[1..]);
        if !self.declarations.iter().rev().any(|declaration| declaration.name == name) {
            let (fields, assembly) = (vec![Field::new("value__", underlying)], owner.assembly.clone());
            self.declarations.push(Declaration { fields, assembly, ..Declaration::new(name.clone(), Kind::Enum) });
        }
        plain(Type::named(name), underlying.size(8))
    }

    /// The type that is being declared, or a later one of its block.
    fn unfinished(&mut self, position: Position<'_>) -> Choice {
        let chosen = self.index(2 * self.upcoming.len() + 1);
        let declaration = self.upcoming.get(chosen).unwrap_or(position.owner);
        match declaration.kind {
            Kind::RefStruct => self.number(),
            Kind::Class => (declaration.open_type(), Estimate::REFERENCE),
            // There is no telling yet, so it is taken to be roomy and to hold a reference.
            _ if self.features.large == 0 => (declaration.open_type(), Estimate { bytes: 64, ..Estimate::REFERENCE }),
            _ => (declaration.open_type(), Estimate { bytes: u32::MAX.into(), ..Estimate::REFERENCE }),
        }
    }

    /// A generic struct that names an argument without holding it, through which a struct can name itself.
    fn indirect_struct(&mut self, position: Position<'_>) -> Choice {
        match self.structs.iter().rev().find(|known| known.has_unheld_parameter()).cloned() {
            Some(known) if self.chance(60) => self.instantiate(&known, position),
            _ => self.instantiate_one_of(&self.capabilities.framework.indirect_structs, position),
        }
    }

    fn pointer(&mut self, position: Position<'_>) -> Type {
        match self.index(12) {
            0 => Type::Pointer(Type::Void.into()),
            1 if position.owner.kind.is_struct() => Type::Pointer(position.owner.open_type().into()),
            2 if self.capabilities.function_pointers => Type::FunctionPointer(vec![Type::Void]),
            3 if self.capabilities.function_pointers => Type::FunctionPointer(vec![self.number().0, self.number().0]),
            4 | 5 if position.may_nest() => Type::Pointer(self.argument(position.deeper(false)).0.into()),
            6 | 7 if position.may_nest() => Type::Pointer(self.pointer(position.deeper(false)).into()),
            8..11 if position.may_nest() && !self.structs.is_empty() => {
                let known = self.earlier(|builder| &builder.structs);
                Type::Pointer(self.instantiate(&known, position.deeper(false)).0.into())
            }
            _ => Type::Pointer(self.number().0.into()),
        }
    }

    fn reference(&mut self, position: Position<'_>) -> Type {
        const NAMED: [&str; 4] =
            ["System.Action", "System.Action", "System.IDisposable", "System.Runtime.InteropServices.SafeHandle"];
        let (may_nest, owner) = (position.may_nest(), position.owner);
        match self.index(24) {
            0..5 if may_nest => self.array(position),
            5..9 if may_nest && !self.classes.is_empty() => self.own_class(position),
            9 if position.depth == 0 && owner.kind == Kind::Class => owner.open_type(),
            10 if may_nest => {
                let element = self.argument(position.deeper(false)).0;
                Type::Named("System.Collections.Generic.List`1".into(), vec![element])
            }
            11..14 => Type::named(self.pick(&NAMED)),
            14..17 => Type::Object,
            _ => Type::String,
        }
    }

    fn array(&mut self, position: Position<'_>) -> Type {
        match self.argument(position.deeper(false)) {
            (element, estimate) if estimate.bytes <= LARGEST_ELEMENT => {
                Type::Array(element.into(), self.pick(&[1, 1, 1, 1, 1, 1, 2, 3]))
            }
            _ => Type::Object,
        }
    }

    fn own_class(&mut self, position: Position<'_>) -> Type {
        let known = self.earlier(|builder| &builder.classes);
        self.instantiate(&known, position).0
    }

    fn ref_struct(&mut self, position: Position<'_>) -> Choice {
        let framework = &self.capabilities.framework;
        if position.parameters(true).next().is_some() && self.chance(70) {
            self.parameter(position, true)
        } else if !self.ref_structs.is_empty() && self.chance(70) {
            let known = self.earlier(|builder| &builder.ref_structs);
            self.instantiate(&known, position)
        } else if self.chance(75) {
            self.instantiate_one_of(&framework.spans, position)
        } else {
            self.instantiate_one_of(&framework.ref_structs, position)
        }
    }

    fn instantiate_one_of(&mut self, framework_types: &[Known], position: Position<'_>) -> Choice {
        match self.one_of(framework_types) {
            Some(known) => self.instantiate(known, position),
            None => self.number(),
        }
    }

    pub fn instantiate(&mut self, known: &Known, position: Position<'_>) -> Choice {
        let (mut arguments, mut estimates) = (Vec::new(), Vec::new());
        for (parameter, constraints) in known.constraints.iter().enumerate() {
            let is_held = known.kind.is_struct() && known.holds(parameter);
            let (argument, estimate) = self.argument_for(constraints, position.deeper(is_held));
            arguments.push(argument);
            estimates.push(estimate);
        }
        (Type::Named(known.name.clone(), arguments), known.over(&estimates))
    }

    fn argument_for(&mut self, constraints: &[Constraint], position: Position<'_>) -> Choice {
        if constraints.contains(&Constraint::Class) {
            return (self.reference(position), Estimate::REFERENCE);
        }
        let needs_struct = constraints.contains(&Constraint::Struct);
        let takes_ref_struct =
            self.capabilities.ref_struct_arguments && constraints.contains(&Constraint::AllowsRefStruct);
        if takes_ref_struct && !needs_struct && position.may_nest() && self.chance(50) {
            return self.ref_struct(position);
        }
        match self.argument(position) {
            (ty, _) if needs_struct && !self.meets_struct_constraint(&ty, position.owner) => self.number(),
            choice => choice,
        }
    }

    fn meets_struct_constraint(&self, ty: &Type, owner: &Declaration) -> bool {
        match ty {
            Type::Primitive(_) => true,
            Type::Parameter(index) => owner.constraints[usize::from(*index)].contains(&Constraint::Struct),
            Type::Named(name, _) if name == "System.Nullable`1" => false,
            Type::Named(name, _) => {
                let mut own = self.declarations.iter().chain(&self.upcoming).chain([owner]);
                match own.find(|it| it.name == *name) {
                    Some(declaration) => declaration.kind.is_value_type(),
                    None => self.capabilities.framework.structs.binary_search_by(|known| known.name.cmp(name)).is_ok(),
                }
            }
            _ => false,
        }
    }
}
