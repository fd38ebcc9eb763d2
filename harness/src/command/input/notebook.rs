//! What a reader of the results must know, as it comes up.

use std::sync::Mutex;

use crate::command::stop::lock;

#[derive(Default)]
pub struct Notebook {
    notes: Mutex<Vec<String>>,
    /// The parts of the input that could not be read, each as a note.
    pub omissions: Vec<String>,
}

impl Notebook {
    pub fn add(&self, note: String) {
        let mut notes = lock(&self.notes);
        if !notes.contains(&note) {
            notes.push(note);
        }
    }

    pub fn all(&self) -> Vec<String> {
        lock(&self.notes).clone()
    }
}
