use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use serde_json::Value;
use tempfile::TempDir;

use crate::warm;

pub const X64: &str = "net10.0-linux-x64";

/// The tests use this release's SDK, and a short name such as `x86` means this release, even where a newer one is installed.
pub const SDK: &str = "10";

/// A folder to run the command in. The project's global.json lies above it.
pub struct Sandbox(TempDir);

pub struct Ran {
    pub status: i32,
    pub out: String,
    pub errors: String,
}

pub fn project(path: &str) -> String {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("harness/..").join(path).canonicalize().unwrap().display().to_string()
}

/// The same, as one word of a command line.
pub fn quoted(path: &str) -> String {
    shell_words::quote(&project(path)).into_owned()
}

pub fn test_source(name: &str) -> String {
    std::fs::read_to_string(project(&format!("harness/tests/sources/{name}"))).unwrap()
}

/// Where the libraries of the tests' SDK lie.
pub fn sdk_folder() -> PathBuf {
    let listed = duct::cmd!("dotnet", "--list-sdks").read().unwrap();
    let line = listed.lines().rfind(|line| line.starts_with(&format!("{SDK}."))).unwrap();
    let (version, within) = line.trim_end_matches(']').split_once(" [").unwrap();
    Path::new(within).join(version)
}

/// That of the installed runtime of the tests' release.
pub fn runtime_version() -> String {
    let listed = duct::cmd!("dotnet", "--list-runtimes").read().unwrap();
    let line = listed.lines().rfind(|line| line.starts_with(&format!("Microsoft.NETCore.App {SDK}."))).unwrap();
    line.split(' ').nth(1).unwrap().to_owned()
}

impl Sandbox {
    pub fn new() -> Self {
        let above = tempfile::tempdir().unwrap();
        std::fs::copy(project("global.json"), above.path().join("global.json")).unwrap();
        std::fs::create_dir(above.path().join("a test")).unwrap();
        Self(above)
    }

    pub fn with(files: &[(&str, &str)]) -> Self {
        let sandbox = Self::new();
        files.iter().for_each(|(name, text)| sandbox.write(name, text));
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join("a test").join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), content).unwrap();
    }

    pub fn script(&self, name: &str, body: &str) {
        self.write(name, format!("#!/usr/bin/env bash\n{body}\n"));
        duct::cmd!("chmod", "+x", self.path(name)).run().unwrap();
    }

    /// Adds a `./dotnet` that runs the real probe, and misbehaves in place of any reply that matches a pattern.
    pub fn with_faulty_runtime(self, pattern: &str, fault: &str) -> Self {
        let relay = format!(
            "while IFS= read -r line; do case $line in {pattern}) {fault};; *) printf '%s\\n' \"$line\";; esac; done"
        );
        let record = format!("echo $$ >>'{}'", self.path("pids").display());
        let dotnet = format!("dotnet --fx-version {}", runtime_version());
        self.script("dotnet", &format!("{record}\nexec 3<&0\n{relay} < <(exec {dotnet} \"$@\" <&3)"));
        self
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn report(&self, folder: &str) -> Value {
        serde_json::from_str(&self.read(&format!("{folder}/report.json"))).unwrap()
    }

    /// How many types a run compared. One that had no time to start has no report.
    pub fn checked(&self, folder: &str) -> u64 {
        let has_report = self.path(folder).join("report.json").exists();
        if has_report { self.report(folder)["checked"].as_u64().unwrap() } else { 0 }
    }

    pub fn command(&self, line: &str) -> duct::Expression {
        self.command_on_any_sdk(line).env("CLRLAYOUT_SDK", SDK)
    }

    pub fn command_on_any_sdk(&self, line: &str) -> duct::Expression {
        self.bare_command(line).env_remove("GITHUB_ACTIONS")
    }

    /// The step's summary goes to `summary.md`.
    pub fn in_github_actions(&self, line: &str) -> duct::Expression {
        let command = self.bare_command(line).env("CLRLAYOUT_SDK", SDK);
        command.env("GITHUB_ACTIONS", "true").env("GITHUB_STEP_SUMMARY", self.path("summary.md"))
    }

    fn bare_command(&self, line: &str) -> duct::Expression {
        duct::cmd(env!("CARGO_BIN_EXE_clrlayout"), shell_words::split(line).unwrap())
            .dir(self.path(""))
            .stdin_null()
            .unchecked()
    }

    pub fn run(&self, line: &str) -> Ran {
        Ran::of(&warm::with_servers(self.command(line)))
    }

    /// Builds `NAME/NAME.dll` from one file of C#, with these lines in its project.
    pub fn build(&self, name: &str, code: &str, settings: &str) {
        dotnet_build(&self.write_project(name, code, settings), &self.path(name));
    }

    /// The same, as a ReadyToRun assembly for x64 Linux.
    pub fn publish_ready_to_run(&self, name: &str, code: &str, settings: &str, composite: bool) {
        let (project, into) = (self.write_project(name, code, settings), self.path(name));
        let words = ["publish", project.to_str().unwrap(), "-o", into.to_str().unwrap(), "-r", "linux-x64"];
        // The SDK overrides this in the project of an app that is not self-contained.
        let composite = format!("-p:PublishReadyToRunComposite={composite}");
        let properties = ["-p:PublishReadyToRun=true", "-p:UseAppHost=false", &composite];
        Ran::of(&dotnet(&[&words[..], &properties].concat())).exits(0);
    }

    fn write_project(&self, name: &str, code: &str, settings: &str) -> PathBuf {
        let properties = "<TargetFramework>net10.0</TargetFramework><AllowUnsafeBlocks>true</AllowUnsafeBlocks><NuGetAudit>false</NuGetAudit>";
        self.write(&format!("source/{name}/code.cs"), code);
        self.write(
            &format!("source/{name}/{name}.csproj"),
            format!(
                "<Project Sdk=\"Microsoft.NET.Sdk\"><PropertyGroup>{properties}</PropertyGroup>{settings}</Project>"
            ),
        );
        self.path(&format!("source/{name}"))
    }
}

pub fn wait_until(condition: impl Fn() -> bool) {
    let start = Instant::now();
    while !condition() {
        assert!(start.elapsed() < Duration::from_secs(300), "it never happened");
        std::thread::sleep(Duration::from_millis(20));
    }
}

/// For a run with `--time`. A busy machine needs more of it, so it is tried again until it has got far enough.
/// The attempt says only that, and gives what the test then judges.
pub fn with_enough_time<T>(least_seconds: u32, attempt: impl Fn(&str) -> Option<T>) -> T {
    [1, 3, 9]
        .into_iter()
        .find_map(|factor| attempt(&format!("{}s", factor * least_seconds)))
        .expect("no time was enough")
}

/// The SDK's command. A build takes the tests' warm compiler.
pub fn dotnet(arguments: &[&str]) -> duct::Expression {
    let arguments = [arguments, &["--disable-build-servers"]].concat();
    warm::with_servers(duct::cmd(project("harness/tests/command/warm/dotnet"), arguments).unchecked())
}

pub fn dotnet_build(project: &Path, into: &Path) {
    Ran::of(&dotnet(&["build", project.to_str().unwrap(), "-o", into.to_str().unwrap()])).exits(0);
}

impl Ran {
    pub fn of(command: &duct::Expression) -> Self {
        let output = command.stdout_capture().stderr_capture().run().unwrap();
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Self { status: output.status.code().unwrap_or(-1), out: text(&output.stdout), errors: text(&output.stderr) }
    }

    #[track_caller]
    pub fn exits(self, status: i32) -> Self {
        assert_eq!(self.status, status, "{}\n{}", self.out, self.errors);
        self
    }

    pub fn has_said(&self, text: &str) -> bool {
        self.out.contains(text) || self.errors.contains(text)
    }

    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        assert!(self.has_said(text), "no '{text}' in:\n{}\n{}", self.out, self.errors);
        self
    }

    pub fn lines(&self) -> Vec<Value> {
        self.out.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    /// A type's size and then its offsets. There is nothing for a type with an error.
    #[track_caller]
    pub fn numbers(&self, name: &str) -> Vec<u64> {
        numbers(
            self.lines()
                .iter()
                .find(|line| line["type"] == name)
                .unwrap_or_else(|| panic!("no {name} in {}", self.out)),
        )
    }
}

pub fn numbers(layout: &Value) -> Vec<u64> {
    let offsets = layout["fields"].as_array().into_iter().flatten().map(|field| &field["offset"]);
    [&layout["size"]].into_iter().chain(offsets).filter_map(Value::as_u64).collect()
}

pub fn findings(report: &Value) -> &Vec<Value> {
    report["findings"].as_array().unwrap()
}

pub fn ids(report: &Value) -> Vec<&str> {
    findings(report).iter().map(|finding| finding["id"].as_str().unwrap()).collect()
}
