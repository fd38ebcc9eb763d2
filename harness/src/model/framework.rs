//! The framework's common field types, as read from each release's real core library, so that a corpus needs no .NET.

use std::sync::OnceLock;

use super::{Corpus, Runtime};

macro_rules! embedded {
    ($($release:literal),*) => {
        [$(($release, include_str!(concat!("../../../corpus/framework/", $release, ".jsonl")))),*]
    };
}

const FILES: [(&str, &str); 9] =
    embedded!("netcoreapp3.1", "net5.0", "net6.0", "net7.0", "net8.0", "net9.0", "net10.0", "browser-wasm", "mono");

/// The declarations for a runtime, or for the nearest that is known.
pub fn declarations(runtime: Runtime) -> &'static Corpus {
    static PARSED: [OnceLock<Corpus>; FILES.len()] = [const { OnceLock::new() }; FILES.len()];
    let known = runtime.verified();
    let release = if known.is_mono() { known.identifier() } else { known.target_framework() };
    let index = FILES.iter().position(|(name, _)| *name == release).expect("every verified runtime has a file");
    PARSED[index].get_or_init(|| FILES[index].1.parse().expect("the embedded declarations are a corpus"))
}
