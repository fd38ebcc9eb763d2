//! The generator's weights, and the choice of which features a group uses.

use rand::Rng;

use super::Offer;
use crate::model::View;

/// How often, in a hundred, each thing is chosen within one group.
///
/// Each is off in some groups and common in others. An even mix would make nearly every type hold a reference, and
/// would seldom pile one feature up.
#[derive(Debug)]
pub struct Features {
    pub classes: u32,
    pub ref_structs: u32,
    pub auto: u32,
    pub explicit: u32,
    pub inheritance: u32,
    pub generics: u32,
    pub pack: u32,
    pub size: u32,
    pub charset: u32,
    pub inline_arrays: u32,
    pub empty: u32,
    pub marshal_as: u32,
    /// Explicit offsets that pay references no heed, and other things that the runtime may refuse.
    pub reckless: u32,
    pub most_fields: u32,

    // The weights of the sorts of field type. Numbers always have 100.
    pub unblittable: u32,
    pub references: u32,
    pub pointers: u32,
    pub enums: u32,
    pub nested: u32,
    pub framework: u32,
    pub vectors: u32,
    pub buffers: u32,
    pub ref_fields: u32,
}

impl Features {
    pub fn choose(random: &mut impl Rng, offer: &Offer) -> Self {
        let marshalled = offer.view == View::Marshalled;
        let mut level =
            |on: u32, low: u32, high: u32| if random.gen_ratio(on, 100) { random.gen_range(low..=high) } else { 0 };
        Self {
            classes: level(75, 20, 80),
            ref_structs: level(25, 10, 50),
            auto: if marshalled { level(25, 3, 10) } else { level(75, 15, 60) },
            explicit: level(60, 10, 50),
            inheritance: level(85, 40, 90),
            generics: level(40, 10, 25),
            pack: level(55, 15, 60),
            size: level(45, 10, 50),
            charset: level(40, 20, 70),
            inline_arrays: level(35, 5, 25) * u32::from(offer.inline_arrays),
            empty: level(50, 4, 25),
            marshal_as: if marshalled { level(90, 20, 70) } else { level(25, 10, 50) },
            reckless: level(70, 10, 35),
            most_fields: level(100, 2, 7) + level(8, 4, 16),
            unblittable: level(60, 10, 60),
            references: level(55, 8, 60),
            pointers: level(40, 10, 40),
            enums: level(30, 10, 40),
            nested: level(85, 30, 150),
            framework: level(50, 10, 60),
            vectors: level(25, 10, 40),
            buffers: level(30, 10, 30),
            ref_fields: level(70, 20, 60) * u32::from(offer.ref_fields),
        }
    }
}
