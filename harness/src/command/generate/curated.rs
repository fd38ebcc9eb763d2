//! The cases in `corpus/`: teaching examples, shapes from bug reports, and a small case for each rule.

use super::capabilities::Capabilities;
use crate::model::{Corpus, Declaration};

const FILES: [&str; 6] = [
    include_str!("../../../../corpus/textbook.jsonl"),
    include_str!("../../../../corpus/reported.jsonl"),
    include_str!("../../../../corpus/reported-net8.jsonl"),
    include_str!("../../../../corpus/cycles.jsonl"),
    include_str!("../../../../corpus/extended.jsonl"),
    include_str!("../../../../corpus/shrunk.jsonl"),
];

/// These are about crossgen2 and ilc, and a Mono does not survive all of them.
const PRECOMPILED: &str = include_str!("../../../../corpus/precompiled.jsonl");

const DEFECTS: &str = include_str!("../../../../corpus/defects.jsonl");

pub fn corpus(capabilities: &Capabilities) -> Corpus {
    admitted(FILES.into_iter().chain(capabilities.precompiled.then_some(PRECOMPILED)), capabilities)
}

/// A case of each documented defect. They are no part of [`corpus`].
pub fn defects(capabilities: &Capabilities) -> Corpus {
    admitted([DEFECTS].into_iter(), capabilities)
}

/// The cases that the runtimes can take. One that names a case that is left out is left out too.
fn admitted<'a>(texts: impl Iterator<Item = &'a str>, capabilities: &Capabilities) -> Corpus {
    let files = texts.map(|text| text.parse::<Corpus>().expect("the curated files are corpora"));
    let mut cases: Corpus = files.flat_map(Corpus::into_declarations).collect();
    loop {
        let admits = |case: &&Declaration| capabilities.admits(case, |name| cases.get(name).is_some());
        let admitted: Corpus = cases.declarations().iter().filter(admits).cloned().collect();
        if admitted.declarations().len() == cases.declarations().len() {
            return admitted;
        }
        cases = admitted;
    }
}
