//! Runs the bug reports in `reports/defects`, whose README gives their format.

use rayon::prelude::*;

use crate::support::*;

const FOLDER: &str = "reports/defects";

/// No server outlives a build, and no process that crashes leaves its debugging sockets behind.
const SETTINGS: [(&str, &str); 6] = [
    ("UseSharedCompilation", "false"),
    ("MSBUILDDISABLENODEREUSE", "1"),
    ("DOTNET_CLI_USE_MSBUILD_SERVER", "0"),
    ("DOTNET_EnableDiagnostics", "0"),
    ("DOTNET_NOLOGO", "1"),
    ("NuGetAudit", "false"),
];

struct Repro<'a> {
    program: &'a str,
    commands: &'a str,
    claimed: &'a str,
}

/// The language and the text of each fenced block.
fn blocks(page: &str) -> Vec<(&str, &str)> {
    page.split("\n```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap_or((block, ""))).collect()
}

fn repros(page: &str) -> Result<Vec<Repro<'_>>, String> {
    let blocks = blocks(page);
    if blocks.is_empty() || blocks.iter().any(|(_, text)| text.trim().is_empty()) {
        return Err("it has no blocks, or an empty one".to_owned());
    }
    let groups = blocks.chunks(4).map(|group| match *group {
        [("csharp", program), ("sh", commands), ("text", expected), ("text", claimed)] if expected != claimed => {
            Ok(Repro { program, commands, claimed })
        }
        _ => Err("its blocks are not a program, commands, the expected output and another actual one".to_owned()),
    });
    groups.collect()
}

fn run(repro: &Repro<'_>, is_for_net11: bool) -> Result<(), String> {
    let sandbox = Sandbox::with(&[("work/repro.cs", repro.program)]);
    if is_for_net11 {
        sandbox.write("Directory.Build.targets", test_source("net11.targets"));
    }
    // The SDK builds a single file under the user's data folder, and would leave the build there.
    sandbox.write("data/empty", "");
    let shell = duct::cmd!("sh", "-c", repro.commands).env("XDG_DATA_HOME", sandbox.path("data"));
    let shell = SETTINGS.into_iter().fold(shell, |shell, (name, value)| shell.env(name, value));
    let Ran { out, errors, .. } = Ran::of(&shell.dir(sandbox.path("work")).stdin_null().unchecked());
    if out.lines().collect::<Vec<_>>().ends_with(&repro.claimed.lines().collect::<Vec<_>>()) {
        Ok(())
    } else {
        Err(format!("it claims:\n{}\nbut the output is:\n{out}\n{errors}", repro.claimed))
    }
}

fn check(page: &str) -> Result<(), String> {
    repros(page)?.iter().try_for_each(|repro| run(repro, page.contains("with the .NET 11 SDK")))
}

#[test]
#[ignore = "slow; `ci/nightly tests` runs it"]
fn each_report_shows_what_it_claims() {
    let folder = project(FOLDER);
    let read = |name: &str| std::fs::read_to_string(format!("{folder}/{name}")).unwrap();
    let names = std::fs::read_dir(&folder).unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let pages: Vec<_> = names.filter(|name| name.ends_with(".md") && name != "README.md").collect();
    assert!(!pages.is_empty());

    let index = read("README.md");
    for name in &pages {
        assert!(index.contains(&format!("]({name})")), "{FOLDER}/README.md does not list {name}");
    }
    let failures: Vec<_> =
        pages.par_iter().filter_map(|name| check(&read(name)).err().map(|why| format!("{name}: {why}"))).collect();
    assert!(failures.is_empty(), "{}", failures.join("\n\n"));
}

#[test]
fn a_report_with_a_false_claim_or_a_missing_part_fails() {
    let page = |blocks: &[(&str, &str)]| {
        blocks.iter().fold("# Title\n".to_owned(), |page, (kind, text)| page + &format!("\n```{kind}\n{text}\n```\n"))
    };
    let (program, commands, expected) = (("csharp", "Id = 17"), ("sh", "cat repro.cs"), ("text", "Id = 1"));
    assert_eq!(check(&page(&[program, commands, expected, ("text", "Id = 17")])), Ok(()));
    for blocks in [
        &[program, commands, expected, ("text", "Id = 2")][..],
        &[program, commands, expected, ("text", "7")],
        &[program, commands, expected, ("text", "")],
        &[program, commands, ("text", "Id = 17"), ("text", "Id = 17")],
        &[program, commands, expected],
        &[commands, expected, ("text", "Id = 17")],
        &[],
    ] {
        assert!(check(&page(blocks)).is_err(), "{blocks:?}");
    }
}
