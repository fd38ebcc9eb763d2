//! The .NET tool, installed as users install it.

use crate::support::*;

#[test]
fn the_packages_install_and_the_tool_checks_outside_the_checkout() {
    let sandbox = Sandbox::new();
    let script = |name: &str, words: &[&str]| {
        Ran::of(
            &duct::cmd(project(name), words)
                .env("CLRLAYOUT_SDK", SDK)
                .env("PACKAGES_OUT", sandbox.path("packages"))
                .unchecked(),
        )
    };
    let version = env!("CARGO_PKG_VERSION");
    script("ci/package", &[env!("CARGO_BIN_EXE_clrlayout")])
        .exits(0)
        .says(&format!("clrlayout.{version}.nupkg"))
        .says(&format!("clrlayout.linux-x64.{version}.nupkg"));
    script("ci/test-package", &["--count", "200", "-r", X64]).exits(0).says("no difference");

    let name = format!("clrlayout-{version}-linux-x64");
    duct::cmd!("tar", "-xzf", sandbox.path(&format!("packages/{name}.tar.gz")), "-C", sandbox.path("")).run().unwrap();
    let unpacked = duct::cmd!(sandbox.path(&name).join("clrlayout"), "--version").read().unwrap();
    assert_eq!(unpacked, format!("clrlayout {version}"));
}
