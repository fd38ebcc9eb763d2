//! Pairs the fields of two lists by name.

use itertools::Itertools;

use crate::model::Name;

/// Each field is given by its place in its list.
pub struct Namesakes {
    /// In the order of the first list. Fields of one name, as in a class and its base class, go by their order.
    pub pairs: Vec<[usize; 2]>,
    /// For each list, the fields that only it has.
    pub unpaired: [Vec<usize>; 2],
}

impl Namesakes {
    pub fn of<T>([first, second]: [&[T]; 2], name: fn(&T) -> &Name) -> Self {
        let mut waiting = (0..second.len()).rev().into_group_map_by(|&place| name(&second[place]));
        let (mut pairs, mut only_first) = (Vec::new(), Vec::new());
        for (place, field) in first.iter().enumerate() {
            match waiting.get_mut(name(field)).and_then(Vec::pop) {
                Some(namesake) => pairs.push([place, namesake]),
                None => only_first.push(place),
            }
        }
        Self { pairs, unpaired: [only_first, waiting.into_values().flatten().sorted().collect()] }
    }
}
