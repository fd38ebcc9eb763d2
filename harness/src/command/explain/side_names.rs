//! What a title calls the two sides.

use itertools::Itertools;

use crate::command::compare::{ComparisonKind, Pair, both};
use crate::command::source::Source;
use crate::model::{Engine, Runtime};

/// The shortest names that tell the two sides apart.
pub fn side_names(pair: &Pair) -> [String; 2] {
    let spoken_for = |source: &Source| source.kind.rules_of().unwrap_or(source.runtime);
    let [from, to] = pair.sources().map(spoken_for);
    // A stand-alone Mono has no platform in its name.
    let with_platform = from.identifier() != to.identifier() && !from.is_standalone() && !to.is_standalone();
    let versions = both(pair.sources().map(|source| source.version.as_deref()));
    let is_of_two_patches = from.release == to.release && versions.is_some_and(|[from, to]| from != to);
    let is_one_build = from == to && !is_of_two_patches;
    pair.sources().map(|source| {
        let runtime =
            runtime_name(spoken_for(source), source.version.as_deref().filter(|_| is_of_two_patches), with_platform);
        if let Some(recording) = source.kind.recording() {
            if is_one_build { recording.file.clone() } else { format!("{} ({runtime})", recording.file) }
        } else if source.abilities().is_predictor {
            if is_one_build { "the predictor".to_owned() } else { format!("the predictor for {runtime}") }
        } else if is_one_build && pair.kind == ComparisonKind::Diff {
            source.label.clone()
        } else {
            runtime
        }
    })
}

fn runtime_name(runtime: Runtime, version: Option<&str>, with_platform: bool) -> String {
    let release = match (runtime.release, version) {
        (None, _) => return ["Mono"].into_iter().chain(version).join(" "),
        (Some(3), _) => format!(".NET Core {}", version.unwrap_or("3.1")),
        (Some(_), Some(version)) => format!(".NET {version}"),
        (Some(major), None) => format!(".NET {major}"),
    };
    let release =
        if runtime.engine.is_precompiled() { format!("{release} {}", runtime.engine.name()) } else { release };
    if with_platform || runtime.engine == Engine::Mono {
        format!("{release} ({})", runtime.identifier())
    } else {
        release
    }
}
