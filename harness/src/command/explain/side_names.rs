//! What a title calls the two sides.

use crate::command::compare::{ComparisonKind, Pair};
use crate::command::source::Source;
use crate::model::{Engine, Runtime};

/// The shortest names that tell the two sides apart.
pub fn side_names(pair: &Pair) -> [String; 2] {
    let spoken_for = |source: &Source| source.kind.rules_of().unwrap_or(source.runtime);
    let [from, to] = pair.sources().map(spoken_for);
    // A stand-alone Mono has no platform in its name.
    let with_platform = from.identifier() != to.identifier() && !from.is_standalone() && !to.is_standalone();
    pair.sources().map(|source| {
        let runtime = runtime_name(spoken_for(source), with_platform);
        if let Some(recording) = source.kind.recording() {
            if from == to { recording.file.clone() } else { format!("{} ({runtime})", recording.file) }
        } else if source.abilities().is_predictor {
            if from == to { "the predictor".to_owned() } else { format!("the predictor for {runtime}") }
        } else if from == to && pair.kind == ComparisonKind::Diff {
            source.label.clone()
        } else {
            runtime
        }
    })
}

fn runtime_name(runtime: Runtime, with_platform: bool) -> String {
    let release = match runtime.release {
        None => return "Mono".to_owned(),
        Some(3) => ".NET Core 3.1".to_owned(),
        Some(major) => format!(".NET {major}"),
    };
    let release =
        if runtime.engine.is_precompiled() { format!("{release} {}", runtime.engine.name()) } else { release };
    if with_platform || runtime.engine == Engine::Mono {
        format!("{release} ({})", runtime.identifier())
    } else {
        release
    }
}
