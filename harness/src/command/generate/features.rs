//! The generator's weights, and the choice of which features a group uses.

use rand::Rng;

use super::capabilities::Capabilities;
use super::schedule::Theme;
use crate::model::View;

/// One group in this many may have a type that takes a runtime a good part of a second.
const GROUPS_PER_COSTLY_GROUP: u32 = 8192;

/// How often, in a hundred, each thing is chosen within one group.
///
/// Each is off in some groups and common in others. An even mix would make nearly every type hold a reference, and
/// would seldom pile one feature up.
#[derive(Debug, Default)]
pub struct Features {
    pub classes: u32,
    pub ref_structs: u32,
    pub auto: u32,
    pub explicit: u32,
    /// A struct is a `CStruct` or a `CUnion`.
    pub extended: u32,
    pub inheritance: u32,
    pub framework_bases: u32,
    pub com_import: u32,
    pub generics: u32,
    pub nesting: u32,
    pub constraints: u32,
    pub pack: u32,
    pub size: u32,
    pub charset: u32,
    pub inline_arrays: u32,
    pub empty: u32,
    /// A struct is just one number, or two.
    pub wrappers: u32,
    pub statics: u32,
    pub thread_statics: u32,
    pub marshal_as: u32,
    /// Explicit offsets that pay references no heed, and other things that the runtime may refuse.
    pub reckless: u32,
    /// A type is given a misaligned reference, so that it is sure not to load.
    pub spoiled: u32,
    /// A type that may be refused is used again, to show how a refusal spreads.
    pub reuse_doubtful: u32,
    /// A base class or a struct field is the latest type of its kind, so that long chains grow.
    pub chains: u32,
    /// A type's first field holds or names the latest struct.
    pub layers: u32,
    /// A size, a length or an offset is near a power of two.
    pub large: u32,
    /// So is the number of fields.
    pub wide: u32,

    /// The group is all [ladders](super::ladder), and heeds nothing else here.
    pub is_ladders: bool,
    pub most_fields: u32,
    /// The group's fields have only this many different types in each block. 0 is no limit.
    pub alphabet: u32,
    /// How many of the group's types are in an assembly of their own.
    pub in_library: u32,
    /// Whether the main assembly has `DisableRuntimeMarshalling`, and whether that other one does.
    pub main_disables_marshalling: bool,
    pub library_disables_marshalling: bool,
    /// How many more of its types may be so large or so wide that they are slow to load.
    pub costly_types: u32,

    // The weights of the sorts of field type. Numbers always have 100.
    pub unblittable: u32,
    pub references: u32,
    /// Arrays, and the group's own classes. Other references bring a few of both too.
    pub arrays: u32,
    pub own_classes: u32,
    pub pointers: u32,
    pub enums: u32,
    pub nested: u32,
    pub framework: u32,
    pub vectors: u32,
    pub buffers: u32,
    pub ref_fields: u32,
    pub ref_struct_fields: u32,
    /// The type that is being declared, or a later one.
    pub cycles: u32,
}

struct Dice<'a, R>(&'a mut R);

impl<R: Rng> Dice<'_, R> {
    /// In `on` groups of a hundred, a level from `low` to `high`. In the others, 0.
    fn level(&mut self, on: u32, low: u32, high: u32) -> u32 {
        if self.0.gen_ratio(on, 100) { self.0.gen_range(low..=high) } else { 0 }
    }

    /// Nothing, a little, or nearly always.
    fn extreme(&mut self, off: u32) -> u32 {
        if self.0.gen_ratio(off, 100) { 0 } else { [15, 50, 90][self.0.gen_range(0..3u32) as usize] }
    }
}

impl Features {
    pub fn choose(random: &mut impl Rng, capabilities: &Capabilities, theme: Theme) -> Self {
        let is_costly = random.gen_ratio(1, GROUPS_PER_COSTLY_GROUP);
        let drawn = random.gen_range(0..100);
        let mut dice = Dice(random);
        let mixed = Self::mixed(&mut dice, capabilities);
        let mut features = match drawn {
            _ if theme == Theme::Statics => Self::of_statics(&mut dice),
            _ if theme == Theme::ForeignMetadata => Self { statics: 30, enums: 40, reckless: 0, ..mixed },
            _ if theme != Theme::Drawn => Self::default(),
            _ if is_costly => Self { costly_types: 1, wide: 10, ..mixed.with_large_types(&mut dice, capabilities) },
            0..20 => mixed.with_a_tiny_alphabet(&mut dice, capabilities),
            20..30 => mixed.with_cycles(&mut dice),
            30..36 => mixed.with_large_types(&mut dice, capabilities),
            36..48 => Self { is_ladders: true, ..Self::default() },
            48..56 if capabilities.view == View::Managed => Self::of_unions(&mut dice, capabilities),
            48..56 => Self::of_converted_parts(&mut dice, capabilities),
            56..58 => mixed.with_refusals(&mut dice),
            58..80 if capabilities.view == View::Managed => Self::of_small_parts(&mut dice),
            58..72 => mixed.with_embedded_classes(&mut dice, capabilities),
            72..87 if capabilities.view == View::Marshalled => mixed.with_refusals(&mut dice),
            _ => mixed,
        };
        if capabilities.view == View::Marshalled {
            features.main_disables_marshalling = random.gen_ratio(15, 100);
            features.library_disables_marshalling = random.gen_ratio(50, 100);
        }
        if capabilities.extended_layout {
            features.extended = Dice(random).level(45, 10, 60);
        }
        features
    }

    fn mixed(dice: &mut Dice<'_, impl Rng>, capabilities: &Capabilities) -> Self {
        let marshalled = capabilities.view == View::Marshalled;
        Self {
            classes: dice.level(75, 20, 80),
            ref_structs: dice.level(25, 10, 50),
            auto: if marshalled { dice.level(25, 3, 10) } else { dice.level(75, 15, 60) },
            explicit: dice.level(60, 10, 50),
            inheritance: dice.level(85, 40, 90),
            framework_bases: dice.level(15, 10, 30),
            com_import: dice.level(6, 10, 25),
            generics: dice.level(if marshalled { 55 } else { 35 }, 10, 25),
            nesting: dice.level(20, 20, 60),
            constraints: dice.level(50, 20, 60),
            pack: dice.level(55, 15, 60),
            size: dice.level(45, 10, 50),
            charset: dice.level(40, 20, 70),
            inline_arrays: dice.level(35, 5, 25) * u32::from(capabilities.inline_arrays),
            empty: dice.level(50, 4, 25),
            wrappers: dice.level(30, 10, 30),
            statics: dice.level(15, 10, 30),
            thread_statics: 25,
            marshal_as: if marshalled { dice.level(90, 30, 90) } else { dice.level(25, 10, 50) },
            reckless: dice.level(60, 10, 35),
            reuse_doubtful: 15,
            arrays: dice.level(if marshalled { 40 } else { 5 }, 10, 50),
            own_classes: dice.level(if marshalled { 50 } else { 5 }, 10, 80),
            chains: dice.level(25, 50, 100),
            wide: dice.level(3, 3, 6),
            most_fields: dice.level(100, 2, 7) + dice.level(5, 4, 16),
            in_library: dice.level(15, 1, 7) * super::group::BLOCK as u32,
            unblittable: dice.level(60, 10, 60),
            references: dice.level(55, 8, 60),
            pointers: dice.level(40, 10, 40),
            enums: dice.level(30, 10, 40),
            nested: dice.level(85, 30, 150),
            framework: dice.level(50, 10, 60),
            vectors: dice.level(25, 10, 40),
            buffers: dice.level(30, 10, 30),
            ref_fields: dice.level(70, 20, 60) * u32::from(capabilities.ref_fields),
            ref_struct_fields: 80,
            cycles: dice.level(10, 2, 8),
            ..Self::default()
        }
    }

    /// Few kinds of type and few kinds of field, so that every short arrangement of them soon comes up.
    fn with_a_tiny_alphabet(self, dice: &mut Dice<'_, impl Rng>, capabilities: &Capabilities) -> Self {
        let marshalled = capabilities.view == View::Marshalled;
        Self {
            alphabet: dice.level(100, 2, 5),
            most_fields: dice.level(100, 2, 9),
            classes: dice.level(75, 50, 85),
            ref_structs: dice.extreme(80),
            auto: if marshalled { self.auto } else { dice.extreme(20) },
            explicit: dice.extreme(55) * 2 / 3,
            inheritance: dice.level(100, 60, 95),
            inline_arrays: dice.extreme(80) / 2 * u32::from(capabilities.inline_arrays),
            empty: dice.extreme(50) / 2,
            wrappers: dice.level(75, 40, 90),
            pack: dice.extreme(70),
            size: dice.extreme(75) / 2,
            generics: self.generics / 3,
            nested: dice.level(90, 40, 90),
            framework: self.framework / 3,
            vectors: self.vectors / 3,
            reckless: self.reckless / 2,
            ..self
        }
    }

    /// Families of classes with nothing in them but numbers of each width, and structs of those.
    fn of_small_parts(dice: &mut Dice<'_, impl Rng>) -> Self {
        Self {
            alphabet: dice.level(90, 4, 6),
            most_fields: dice.level(100, 9, 14),
            classes: dice.level(100, 70, 85),
            auto: dice.level(95, 60, 70),
            explicit: dice.level(15, 5, 20),
            inheritance: dice.level(100, 85, 100),
            wrappers: dice.level(100, 80, 100),
            pack: dice.level(20, 10, 40),
            references: dice.level(50, 10, 30),
            nested: dice.level(100, 40, 70),
            ..Self::default()
        }
    }

    /// Types that have little but static fields.
    fn of_statics(dice: &mut Dice<'_, impl Rng>) -> Self {
        Self {
            statics: dice.level(100, 50, 70),
            thread_statics: dice.level(100, 50, 100),
            most_fields: 2,
            classes: dice.level(100, 50, 90),
            inheritance: dice.level(50, 20, 50),
            generics: dice.level(50, 10, 25),
            pack: dice.level(30, 10, 40),
            auto: 50,
            unblittable: dice.level(50, 10, 30),
            references: dice.level(70, 10, 40),
            enums: dice.level(30, 10, 30),
            nested: dice.level(70, 10, 40),
            framework: dice.level(50, 5, 20),
            vectors: dice.level(30, 5, 20),
            ..Self::default()
        }
    }

    /// Short families of classes, and small structs, that a call has to convert.
    fn of_converted_parts(dice: &mut Dice<'_, impl Rng>, capabilities: &Capabilities) -> Self {
        Self {
            most_fields: dice.level(100, 1, 3),
            classes: dice.level(100, 40, 80),
            inheritance: dice.level(100, 60, 90),
            explicit: dice.level(40, 10, 40),
            charset: dice.level(100, 40, 60),
            pack: dice.level(50, 20, 60),
            size: dice.level(50, 20, 50),
            inline_arrays: dice.level(60, 30, 60) * u32::from(capabilities.inline_arrays),
            marshal_as: dice.level(50, 10, 40),
            unblittable: dice.level(100, 100, 300),
            references: dice.level(50, 20, 60),
            own_classes: dice.level(50, 20, 80),
            buffers: dice.level(60, 30, 100),
            nested: dice.level(70, 20, 60),
            ..Self::default()
        }
    }

    /// Small fields that lie over one another, references among them.
    fn of_unions(dice: &mut Dice<'_, impl Rng>, capabilities: &Capabilities) -> Self {
        Self {
            explicit: dice.level(100, 40, 60),
            reckless: dice.level(100, 35, 50),
            classes: dice.level(20, 20, 50),
            inheritance: 50,
            ref_structs: dice.level(90, 85, 100),
            pack: dice.level(40, 10, 40),
            size: dice.level(85, 30, 70),
            empty: dice.level(90, 20, 40),
            inline_arrays: dice.level(30, 10, 30) * u32::from(capabilities.inline_arrays),
            most_fields: dice.level(100, 2, 4),
            references: dice.level(95, 150, 300),
            nested: dice.level(50, 50, 150),
            ref_fields: dice.level(50, 50, 150) * u32::from(capabilities.ref_fields),
            ref_struct_fields: dice.level(100, 150, 400),
            ..Self::default()
        }
    }

    /// Types that do not load, and every way of naming them.
    fn with_refusals(self, dice: &mut Dice<'_, impl Rng>) -> Self {
        Self {
            reckless: dice.level(50, 20, 40),
            spoiled: dice.level(100, 20, 30),
            layers: dice.level(85, 80, 100),
            reuse_doubtful: 100,
            explicit: self.explicit / 4,
            size: self.size / 4,
            inline_arrays: self.inline_arrays * 2,
            classes: self.classes / 4,
            ref_structs: self.ref_structs / 2,
            unblittable: dice.level(100, 300, 600),
            pointers: dice.level(90, 50, 150),
            references: self.references,
            own_classes: dice.level(50, 20, 80),
            nested: dice.level(100, 30, 80),
            framework: self.framework / 4,
            vectors: 0,
            most_fields: 2,
            marshal_as: self.marshal_as / 4,
            ..self
        }
    }

    /// Marshalling puts a class, or the elements of an array, within the type that refers to it.
    fn with_embedded_classes(self, dice: &mut Dice<'_, impl Rng>, capabilities: &Capabilities) -> Self {
        Self {
            classes: dice.level(100, 45, 65),
            own_classes: dice.level(100, 80, 250),
            arrays: dice.level(60, 40, 150),
            nested: dice.level(100, 60, 150),
            auto: dice.level(60, 15, 35),
            explicit: dice.level(90, 35, 60),
            empty: dice.level(90, 25, 50),
            inline_arrays: dice.level(85, 30, 60) * u32::from(capabilities.inline_arrays),
            most_fields: dice.level(100, 1, 2),
            marshal_as: self.marshal_as / 4,
            reckless: self.reckless / 3,
            ..self
        }
    }

    fn with_cycles(self, dice: &mut Dice<'_, impl Rng>) -> Self {
        let is_of_classes = dice.0.gen_ratio(1, 3);
        Self {
            cycles: dice.level(100, 10, 30),
            statics: dice.level(70, 15, 50),
            generics: if is_of_classes { 50 } else { dice.level(100, 10, 25) },
            classes: if is_of_classes { 85 } else { self.classes / 3 },
            arrays: if is_of_classes { 200 } else { self.arrays },
            most_fields: dice.level(100, 1, 3),
            nested: dice.level(100, 40, 120),
            reckless: self.reckless / 3,
            ..self
        }
    }

    fn with_large_types(self, dice: &mut Dice<'_, impl Rng>, capabilities: &Capabilities) -> Self {
        Self {
            large: dice.level(100, 30, 60),
            size: dice.level(85, 15, 40),
            inline_arrays: dice.level(85, 25, 50) * u32::from(capabilities.inline_arrays),
            classes: self.classes / 2,
            most_fields: dice.level(100, 1, 3),
            nested: dice.level(100, 40, 100),
            reckless: self.reckless / 3,
            ..self
        }
    }
}
