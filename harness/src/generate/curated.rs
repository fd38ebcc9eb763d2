//! The cases in `corpus/`: teaching examples, shapes from bug reports, and a small case for each rule.

use super::Offer;
use crate::model::{Corpus, Declaration};

const FILES: [&str; 4] = [
    include_str!("../../../corpus/textbook.jsonl"),
    include_str!("../../../corpus/reported.jsonl"),
    include_str!("../../../corpus/reported-net8.jsonl"),
    include_str!("../../../corpus/shrunk.jsonl"),
];

/// The cases that the offer admits.
pub fn corpus(offer: &Offer) -> Corpus {
    let files = FILES.map(|text| text.parse::<Corpus>().expect("the curated files are corpora"));
    let mut waiting: Vec<&Declaration> = files.iter().flat_map(Corpus::declarations).collect();
    let mut admitted = Corpus::default();
    loop {
        let before = waiting.len();
        waiting.retain(|&declaration| {
            let fits = offer.admits(declaration, &admitted);
            if fits {
                admitted.insert(declaration.clone());
            }
            !fits
        });
        if waiting.len() == before {
            return admitted;
        }
    }
}
