//! The rules of a runtime: its engine and its quirks. That is all that the algorithms know of it.

use super::quirk::Quirk;
use crate::model::{Arch, Engine, Patched};

const WORDS: usize = Quirk::ALL.len().div_ceil(64);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Rules {
    pub engine: Engine,
    /// The size of `Vector<T>`, which depends on the processor.
    pub vector_bytes: u32,
    /// Whether interfaces, bounds, methods and oddities are taken to change nothing, in place of giving no answer.
    pub ignores_relations: bool,
    /// A bit for each quirk that the runtime has.
    quirks: [u64; WORDS],
}

impl Rules {
    pub fn of(runtime: impl Into<Patched>) -> Self {
        let asked: Patched = runtime.into();
        let runtime = asked.on(asked.for_quirk_lookup());
        let uses_avx2 = matches!(runtime.arch, Arch::X64 | Arch::X86) && runtime.engine.runs_on_coreclr();
        let mut quirks = [0; WORDS];
        for &quirk in Quirk::ALL.iter().filter(|quirk| quirk.applies_to(runtime)) {
            let (word, bit) = position(quirk);
            quirks[word] |= bit;
        }
        Self { engine: runtime.engine, vector_bytes: if uses_avx2 { 32 } else { 16 }, ignores_relations: false, quirks }
    }

    pub fn has(self, quirk: Quirk) -> bool {
        let (word, bit) = position(quirk);
        self.quirks[word] & bit != 0
    }

    /// The same rules, but with this quirk if they lack it, and without it if they have it.
    pub fn flipped(mut self, quirk: Quirk) -> Self {
        let (word, bit) = position(quirk);
        self.quirks[word] ^= bit;
        self
    }

    pub fn with_engine(self, engine: Engine) -> Self {
        Self { engine, ..self }
    }

    pub fn with_vector_bytes(self, vector_bytes: u32) -> Self {
        Self { vector_bytes, ..self }
    }

    pub fn ignoring_relations(self) -> Self {
        Self { ignores_relations: true, ..self }
    }

    pub fn pointer_size(self) -> u64 {
        if self.has(Quirk::FourBytePointers) { 4 } else { 8 }
    }
}

fn position(quirk: Quirk) -> (usize, u64) {
    (quirk as usize / 64, 1 << (quirk as usize % 64))
}
