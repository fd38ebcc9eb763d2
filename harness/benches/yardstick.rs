//! What `check` is held against: the usual way to measure a type, and the runtime's own part of the work.

use std::path::Path;

use duct::{Expression, cmd};
use tempfile::TempDir;

use crate::{Result, X64, clrlayout};

const TYPES: u32 = 20_000;
/// Those of the probe's settings that make a runtime quicker.
const SETTINGS: [(&str, &str); 6] = [
    ("DOTNET_EnableWriteXorExecute", "0"),
    ("DOTNET_GCgen0size", "1000000"),
    ("DOTNET_GCLOHThreshold", "200000"),
    ("DOTNET_TC_CallCountThreshold", "1000"),
    ("MALLOC_TOP_PAD_", "16000000"),
    ("GLIBC_TUNABLES", "glibc.malloc.hugetlb=1"),
];

/// A folder with `probe-csharp/Benchmark`, and with generated types for it.
pub struct Yardstick {
    folder: TempDir,
    is_wasm: bool,
    is_marshalled: bool,
}

impl Yardstick {
    pub fn new(runtime: &str, is_marshalled: bool) -> Result<Self> {
        let it = Self { folder: tempfile::tempdir()?, is_wasm: runtime.ends_with("wasm"), is_marshalled };
        let (folder, view) = (it.folder.path(), if is_marshalled { " --marshal" } else { "" });
        let generate =
            format!("generate --predicted --seed 1 --count {TYPES} --format csharp -r {runtime} -r {X64}{view}");
        clrlayout(&generate).stdout_path(folder.join("types.cs")).run()?;
        publish(&["-p:UseAppHost=false"], &folder.join("native"))?;
        if it.is_wasm {
            publish(&["-r", "browser-wasm"], &folder.join("wasm"))?;
        }
        cmd!("dotnet", "native/Benchmark.dll", "compile", "types.cs", "types.dll").dir(folder).run()?;
        let predict = clrlayout(&format!("predict types.dll --format json -r {runtime}{view}"));
        let predicted = predict.dir(folder).stderr_null().unchecked().read()?;
        std::fs::write(folder.join("names"), it.harmless_names(&predicted)?)?;
        Ok(it)
    }

    /// Types a second, in one process.
    pub fn baseline(&self) -> Result<f64> {
        Ok(self.command("baseline", "types.cs").read()?.parse()?)
    }

    /// Types a second, with a process for each core. Cores that share their hardware slow each other down.
    pub fn limit(&self) -> Result<f64> {
        let command = self.command(if self.is_marshalled { "calls" } else { "fields" }, "types.dll").stdout_capture();
        let command = SETTINGS.iter().fold(command, |command, (name, value)| command.env(name, value));
        let cores = std::thread::available_parallelism()?.get();
        let running: Vec<duct::Handle> = (0..cores).map(|_| command.start()).collect::<std::io::Result<_>>()?;
        running.iter().map(|it| Ok(String::from_utf8_lossy(&it.wait()?.stdout).trim().parse::<f64>()?)).sum()
    }

    /// A yardstick does not survive a crash, which comes of a defect, and on Mono of using a type that it refuses.
    fn harmless_names(&self, predicted: &str) -> Result<String> {
        let (mut all, mut converted) = (Vec::new(), Vec::new());
        for line in predicted.lines().filter(|line| !line.contains("runtime defect")) {
            let layout: serde_json::Value = serde_json::from_str(line)?;
            let name = layout["type"].as_str().filter(|_| !self.is_wasm || layout["error"].is_null());
            let name = name.and_then(|name| name.rsplit('+').next()).map(str::to_owned);
            converted.extend(name.clone().filter(|_| layout["passed"] == "converted"));
            all.extend(name);
        }
        Ok(format!("{}\n{}", all.join(" "), converted.join(" ")))
    }

    fn command(&self, yardstick: &str, file: &str) -> Expression {
        let (host, program) = if self.is_wasm { ("node", "wasm/main.mjs") } else { ("dotnet", "native/Benchmark.dll") };
        cmd!(host, program, yardstick, "names", file).dir(self.folder.path())
    }
}

fn publish(options: &[&str], into: &Path) -> Result<()> {
    let project = Path::new(env!("CARGO_MANIFEST_DIR")).join("probe-csharp/Benchmark").canonicalize()?;
    let folders = [format!("-p:PublishDir={}/", into.display()), format!("-p:ArtifactsPath={}-work", into.display())];
    let words = [&["publish", "--disable-build-servers", &folders[0], &folders[1]], options].concat();
    Ok(cmd("dotnet", words).dir(project).stdout_null().run().map(drop)?)
}
