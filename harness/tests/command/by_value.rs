//! The warning about passing a struct by value, held against real calls into C++.

use crate::support::*;

/// Its C++ twin has an array of `char` at the end. The C# is that of `Lane`, whose twin has padding there.
const WARNED_IN_VAIN: &str = "IntThenReserved";

/// Each struct's name, and whether it `arrives`, is `lost` or `throws`.
fn real_calls(sandbox: &Sandbox, framework: &str) -> Vec<(String, String)> {
    let twins = project("harness/tests/sources/by-value.cpp");
    Ran::of(&duct::cmd!("g++", "-O2", "-shared", "-fPIC", twins, "-o", sandbox.path("twins.so")).unchecked()).exits(0);
    for name in ["by-value.cs", "by-value-calls.cs"] {
        sandbox.write(&format!("source/Calls/{name}"), test_source(name));
    }
    let settings = format!(
        "<PropertyGroup><OutputType>Exe</OutputType><TargetFramework>{framework}</TargetFramework>\
         <RuntimeIdentifier>linux-x64</RuntimeIdentifier><SelfContained>true</SelfContained>\
         <InvariantGlobalization>true</InvariantGlobalization></PropertyGroup>"
    );
    sandbox.build("Calls", "", &settings);
    let ran = Ran::of(&duct::cmd!(sandbox.path("Calls/Calls"), sandbox.path("twins.so")).unchecked()).exits(0);
    ran.out.lines().map(|line| line.split_once(' ').unwrap()).map(|(name, fate)| (name.into(), fate.into())).collect()
}

fn warns_of_exactly_the_calls_that_fail(sandbox: &Sandbox, framework: &str, release: &str) {
    let calls = real_calls(sandbox, framework);
    assert!(calls.len() > 25 && calls.iter().any(|(_, fate)| fate == "lost"));
    for verb in ["predict", "measure"] {
        let line = format!("{verb} source/Calls/by-value.cs -r {release}-linux-x64 --marshal --format json");
        let layouts = sandbox.run(&line).exits(0).lines();
        for (name, fate) in calls.iter().filter(|(name, _)| name != WARNED_IN_VAIN) {
            let layout = layouts.iter().find(|it| it["type"] == format!("ByValue.{name}")).unwrap();
            let is_warned = layout["passed"] == "never" || layout["notes"].to_string().contains("by value");
            assert_eq!(is_warned, fate != "arrives", "{name} {fate} on {release}: {layout}");
        }
    }
}

#[test]
fn on_net10_a_struct_is_warned_of_if_it_does_not_arrive() {
    warns_of_exactly_the_calls_that_fail(&Sandbox::new(), "net10.0", "net10.0");
}

#[test]
fn on_net8_a_struct_is_warned_of_if_it_does_not_arrive() {
    warns_of_exactly_the_calls_that_fail(&Sandbox::new(), "net8.0", "net8.0");
}

#[test]
fn on_net11_a_struct_is_warned_of_if_it_does_not_arrive() {
    let sandbox = Sandbox::with(&[("Directory.Build.targets", &test_source("net11.targets"))]);
    warns_of_exactly_the_calls_that_fail(&sandbox, "net10.0", "net11.0");
}
