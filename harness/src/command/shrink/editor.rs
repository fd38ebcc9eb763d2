//! Collects the changes that a pass offers for one declaration of a case.

use std::ops::Range;

use crate::model::{Declaration, Scope};

type Change = Box<dyn FnOnce(&mut Declaration)>;

pub struct Editor<'a> {
    pub declaration: &'a Declaration,
    pub scope: &'a Scope<'a>,
    /// Each with what it does, in words.
    pub changes: Vec<(Change, String)>,
}

impl Editor<'_> {
    pub fn offer(&mut self, words: String, change: impl FnOnce(&mut Declaration) + 'static) {
        self.changes.push((Box::new(change), words));
    }

    /// Offers to remove all of a list of members, then each half, and so on down to each one.
    pub fn offer_removals(&mut self, names: &[&str], remove: fn(&mut Declaration, Range<usize>)) {
        let mut run = names.len();
        while run > 0 {
            for start in (0..names.len()).step_by(run) {
                let range = start..names.len().min(start + run);
                let first = names[range.clone()].iter().take(3).copied().collect::<Vec<&str>>().join(", ");
                self.offer(format!("remove {first}{}", if range.len() > 3 { " and on" } else { "" }), move |it| {
                    remove(it, range)
                });
            }
            run /= 2;
        }
    }
}
