//! The .NET tool, installed as users install it.

use crate::support::*;

#[test]
fn the_packages_install_and_the_tool_checks_outside_the_checkout() {
    let script =
        |name: &str, words: &[&str]| Ran::of(&duct::cmd(project(name), words).env("CLRLAYOUT_SDK", SDK).unchecked());
    let version = env!("CARGO_PKG_VERSION");
    script("ci/package", &[env!("CARGO_BIN_EXE_clrlayout")])
        .exits(0)
        .says(&format!("clrlayout.{version}.nupkg"))
        .says(&format!("clrlayout.linux-x64.{version}.nupkg"));
    script("ci/test-package", &["--count", "200", "-r", X64]).exits(0).says("no difference");

    let (sandbox, name) = (Sandbox::new(), format!("clrlayout-{version}-linux-x64"));
    duct::cmd!("tar", "-xzf", project(&format!("target/packages/{name}.tar.gz")), "-C", sandbox.path(""))
        .run()
        .unwrap();
    let unpacked = duct::cmd!(sandbox.path(&name).join("clrlayout"), "--version").read().unwrap();
    assert_eq!(unpacked, format!("clrlayout {version}"));
}
