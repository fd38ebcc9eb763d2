//! The SDK of a release that has no rules, beside the tests' own.
//!
//! The stand-in is a `dotnet` that lists one SDK more. It builds for `net12.0` with the runtime of 11.0.0, and such a probe then says
//! that it is on 12. So it shows what clrlayout does with a new number, and nothing of what is new in that release.

use crate::support::*;

const NEXT: &str = "net12.0-linux-x64";

const DOTNET: &str = r#"
here=$(dirname "$0")
if [[ $1 == --list-sdks ]]; then
    "$here/real" "$@" | grep '^10\.' && echo "12.0.100 [$here/sdk]"
    exit
fi
[[ $1 != publish ]] || cp "$here/../../global.json" .
[[ " $* " == *" -p:Tfm=net12.0 "* ]] || exec "$here/real" "${@/#-p:Tfm=net11.0/-p:Tfm=net10.0}"
"$here/real" "${@/#-p:Tfm=net12.0/-p:Tfm=net10.0}" -p:ExactBuild=11.0.0 || exit
mv out/clrlayout-probe out/real-probe
cp "$here/probe" out/clrlayout-probe"#;

const PROBE: &str = r#"set -o pipefail; "$(dirname "$0")/real-probe" | sed -u '1s/"version":"11\./"version":"12./'"#;

fn with_next_sdk() -> Sandbox {
    let source = "struct Flagged { byte A;\n#if NET12_0_OR_GREATER\nlong B;\n#endif\n}";
    let sandbox = Sandbox::with(&[("a.cs", source)]);
    sandbox.script("bin/dotnet", DOTNET);
    sandbox.script("bin/probe", PROBE);
    std::fs::create_dir(sandbox.path("bin/sdk")).unwrap();
    std::os::unix::fs::symlink(which::which("dotnet").unwrap(), sandbox.path("bin/real")).unwrap();
    std::os::unix::fs::symlink(sdk_folder(), sandbox.path("bin/sdk/12.0.100")).unwrap();
    sandbox
}

fn run(sandbox: &Sandbox, command: duct::Expression) -> Ran {
    Ran::of(&command.env("PATH", format!("{}:{}", sandbox.path("bin").display(), std::env::var("PATH").unwrap())))
}

#[test]
fn a_release_with_no_rules_is_measured_compared_and_predicted_with_the_last_ones() {
    let sandbox = with_next_sdk();
    let on_next = |line: &str| {
        let command = sandbox.command_on_any_sdk(line).env_remove("CLRLAYOUT_SDK");
        run(&sandbox, command.env("CLRLAYOUT_CACHE", sandbox.path("cache")))
    };
    let measured = on_next("measure a.cs --format json").exits(0);
    assert_eq!((&measured.lines()[0]["runtime"], measured.numbers("Flagged")), (&NEXT.into(), vec![16, 0, 8]));
    let predicted = on_next("predict a.cs --format json").exits(0);
    assert_eq!(
        (&predicted.lines()[0]["rules"], predicted.numbers("Flagged")),
        (&"net11.0-linux-x64".into(), vec![16, 0, 8])
    );

    on_next("check -r net12.0 --seed 1 --count 300").exits(0).says(&format!("there are no rules for {NEXT} itself"));
    for view in ["", "--marshal"] {
        on_next(&format!("diff --from 11.0.0 --to net12.0 --seed 1 --count 300 {view}")).exits(0).says("CoreCLR 12.");
    }
    on_next("diff a.cs --from 11.0.0 --to net12.0").exits(1).says("Flagged");
    on_next("runtimes").exits(0).says(NEXT).says("SDK: 12.0.100");
}

#[test]
fn the_tests_keep_to_their_own_release_beside_a_newer_sdk() {
    let sandbox = with_next_sdk();
    let checked = run(&sandbox, sandbox.command("check --type System.Guid")).exits(0).says(X64).says("net10.0-win-x86");
    assert!(!checked.out.contains("net12"), "{}", checked.out);
    let missing = sandbox.command_on_any_sdk("measure a.cs").env("CLRLAYOUT_SDK", "1");
    run(&sandbox, missing).exits(3).says("the .NET SDK 1, which was not found").says("12.0.100");
}

#[test]
fn a_build_takes_the_sdk_that_was_chosen() {
    let sandbox = Sandbox::with(&[("a.cs", "")]);
    let sdks = "printf '%s [/sdk]\\n' 10.0.100 10.0.200 12.0.100";
    sandbox.script(
        "bin/dotnet",
        &format!("[[ $1 == --list-sdks ]] && {sdks} && exit\necho error $(<../../global.json); exit 1"),
    );
    let command = sandbox.command("measure a.cs").env("CLRLAYOUT_CACHE", sandbox.path("cache"));
    run(&sandbox, command).exits(3).says(r#""version":"10.0.200""#).says(r#""rollForward":"disable""#);
}
