//! The platforms that people ask about by other names than ours, and those that we do not cover.

use itertools::Itertools;

use crate::command::error::{Error, Result};
use crate::model::Runtime;

struct Uncovered {
    /// Any of these in a name means it.
    words: &'static [&'static str],
    why: &'static str,
    nearest: &'static str,
}

const UNCOVERED: [Uncovered; 8] = [
    Uncovered {
        words: &["android", "ios", "iossimulator", "tvos", "maccatalyst", "maui", "xamarin", "bionic"],
        why: "it runs on a build of Mono that we cannot test, unless the app chooses NativeAOT or CoreCLR",
        nearest: "mono for 64 bits and wasm for 32; with NativeAOT linux-arm64-aot, and with CoreCLR linux-arm64",
    },
    Uncovered {
        words: &["unity", "il2cpp"],
        why: "Unity has a fork of Mono, and IL2CPP has a layout algorithm of its own",
        nearest: "mono, for the editor and for 64-bit players that use Mono",
    },
    Uncovered {
        words: &["arm", "arm32", "armel", "armv6", "armv7"],
        why: "32-bit Arm has rules of its own, which align long and double to 8 bytes",
        nearest: "win-x86 for the size of a pointer, and linux-arm64 for a struct with no pointer or reference in it",
    },
    Uncovered {
        words: &["netfx", "netframework"],
        why: ".NET Framework has a runtime of its own, from which CoreCLR was forked",
        nearest: "netcoreapp3.1-win-x64 or netcoreapp3.1-win-x86",
    },
    Uncovered {
        words: &["netstandard"],
        why: ".NET Standard is no runtime",
        nearest: "the runtime that will load the library, such as net8.0",
    },
    Uncovered { words: &["wasi"], why: "it runs on a build of Mono that we cannot test", nearest: "wasm" },
    Uncovered {
        words: &["freebsd", "illumos", "solaris"],
        why: "we have no runtime for it to test against",
        nearest: "linux-x64",
    },
    Uncovered {
        words: &["riscv64", "loongarch64", "ppc64le", "s390x"],
        why: "we have no runtime for it to test against",
        nearest: "linux-arm64",
    },
];

/// The runtime that another name stands for, or why there is none. Nothing, if the name is not known at all.
pub fn by_other_name(text: &str, default: Runtime) -> Option<Result<Runtime>> {
    let name = text.trim().to_ascii_lowercase();
    let words: Vec<&str> = name.split('-').map(in_our_words).collect();
    if let Ok(runtime) = Runtime::parse(&words.iter().join("-"), default) {
        return Some(Ok(runtime));
    }
    // The digits of arm64 are no version.
    let is_named = |word: &&str| words.iter().any(|&it| it == *word || (it != "arm64" && without_version(it) == *word));
    let Uncovered { why, nearest, .. } = UNCOVERED.iter().find(|platform| platform.words.iter().any(is_named))?;
    Some(Err(Error::input(format!("{text} is not covered: {why}")).with_help(format!("the nearest is {nearest}"))))
}

fn in_our_words(word: &str) -> &str {
    match without_version(word) {
        "blazor" | "blazorwasm" | "webassembly" => "browser-wasm",
        "windows" => "win",
        "macos" => "osx",
        "net" if word.parse::<Runtime>().is_err() && word["net".len()..].starts_with(['2', '3', '4']) => "netfx",
        _ => word,
    }
}

/// A target framework can end in a platform's version, as net8.0-windows10.0.19041 does.
fn without_version(word: &str) -> &str {
    word.trim_end_matches(|letter: char| letter.is_ascii_digit() || letter == '.')
}
