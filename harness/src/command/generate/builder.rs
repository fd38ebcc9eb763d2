//! The state of a group while it is being generated.

use std::rc::Rc;

use compact_str::format_compact;
use rand::Rng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

use super::capabilities::Capabilities;
use super::estimate::{Estimate, Known};
use super::features::Features;
use super::schedule::Theme;
use crate::model::{Declaration, Kind, Name, Type};

/// A type for a field or an argument.
pub type Choice = (Type, Estimate);

pub struct Builder<'a> {
    pub random: ChaCha8Rng,
    pub capabilities: &'a Capabilities,
    pub features: Features,
    pub declarations: Vec<Declaration>,
    pub structs: Vec<Rc<Known>>,
    pub ref_structs: Vec<Rc<Known>>,
    pub classes: Vec<Rc<Known>>,
    /// The types of this block that have a name and a kind but no fields yet. The next to be finished is the last.
    pub upcoming: Vec<Declaration>,
    /// In a group with a tiny alphabet, the field types that are in use.
    pub letters: Vec<Choice>,
}

impl<'a> Builder<'a> {
    pub fn new(mut random: ChaCha8Rng, capabilities: &'a Capabilities, theme: Theme) -> Self {
        let features = Features::choose(&mut random, capabilities, theme);
        let (structs, ref_structs, classes, upcoming, letters) = Default::default();
        let declarations = Vec::with_capacity(2 * super::group::GROUP as usize);
        Self { random, capabilities, features, declarations, structs, ref_structs, classes, upcoming, letters }
    }

    /// For a class or a struct that is not generic.
    pub fn plain_name(kind: Kind, index: u64) -> Name {
        let letter = match kind {
            Kind::Class => 'C',
            Kind::RefStruct => 'R',
            _ => 'S',
        };
        format_compact!("{letter}{index}")
    }

    pub fn chance(&mut self, percent: u32) -> bool {
        percent > 0 && self.random.gen_range(0..100) < percent
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        *choices.choose(&mut self.random).expect("there are choices")
    }

    /// An index below `length`, which is drawn in 32 bits so that every host draws the same.
    pub fn index(&mut self, length: usize) -> usize {
        self.random.gen_range(0..length as u32) as usize
    }

    /// The index of one of the weights, each as likely as it is large.
    pub fn weighted(&mut self, weights: &[u32]) -> usize {
        let mut drawn = self.random.gen_range(0..weights.iter().sum());
        weights.iter().position(|&weight| drawn.checked_sub(weight).map(|rest| drawn = rest).is_none()).unwrap_or(0)
    }

    /// One of the group's finished types, from a pool that is not empty.
    pub fn earlier(&mut self, pool: fn(&Self) -> &Vec<Rc<Known>>) -> Rc<Known> {
        let count = pool(self).len();
        let chosen = if self.chance(self.features.chains) { count - 1 } else { self.index(count) };
        pool(self)[chosen].clone()
    }

    pub fn one_of<'k>(&mut self, framework_types: &'k [Known]) -> Option<&'k Known> {
        framework_types.choose(&mut self.random)
    }
}
