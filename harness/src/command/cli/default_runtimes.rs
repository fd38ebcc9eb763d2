//! What `check` takes when no runtime is named.

use crate::command::launch::Means;
use crate::model::{Arch, Os, Runtime};

pub struct DefaultRuntimes {
    pub taken: Vec<Runtime>,
    /// Says what was left out, and why.
    pub note: Option<String>,
}

impl DefaultRuntimes {
    /// The host's own and, if this kind of host can have it, x86. That Wine is missing is no reason to check less.
    pub fn on(host: Runtime) -> Self {
        let x86 = Runtime { os: Os::Windows, arch: Arch::X86, ..host };
        if Means::to_run(x86, host).is_some() {
            return Self { taken: vec![host, x86], note: None };
        }
        let note = format!("{x86} is left out, since no {} host can run it", host.identifier());
        Self { taken: vec![host], note: Some(note) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn on(platform: &str) -> (Vec<String>, Option<String>) {
        let DefaultRuntimes { taken, note } = DefaultRuntimes::on(format!("net10.0-{platform}").parse().unwrap());
        (taken.iter().map(|it| it.identifier()).collect(), note)
    }

    #[test]
    fn x86_is_taken_where_it_can_run_and_named_where_it_cannot() {
        for platform in ["linux-x64", "win-x64", "win-arm64"] {
            assert_eq!(on(platform), (vec![platform.to_owned(), "win-x86".to_owned()], None));
        }
        for platform in ["linux-arm64", "linux-musl-x64", "osx-x64", "osx-arm64"] {
            let note = format!("net10.0-win-x86 is left out, since no {platform} host can run it");
            assert_eq!(on(platform), (vec![platform.to_owned()], Some(note)));
        }
    }
}
