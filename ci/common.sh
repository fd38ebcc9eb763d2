# shellcheck shell=bash
# Sourced by the scripts in ci/: moves to the project's root, and names what they share.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

readonly root=$PWD
readonly debian_workspace=$root/target/debian/workspace
export DOTNET_CLI_TELEMETRY_OPTOUT=1 DOTNET_NOLOGO=1

say() { echo "${0##*/}: $*" >&2; }

# cargo, on the crates that ci/setup found: the registry's, or else Debian's.
project_cargo() {
    if [[ -d $debian_workspace ]]; then
        (cd "$debian_workspace" && CARGO_TARGET_DIR=$root/target cargo "$@")
    else
        CARGO_TARGET_DIR=$root/target cargo "$@"
    fi
}

# The tests spend little time in Rust, so a build that is a tenth slower to run, and a third quicker to make, suits them.
cargo_for_tests() { CARGO_PROFILE_RELEASE_OPT_LEVEL=1 CARGO_PROFILE_RELEASE_LTO=off project_cargo "$@"; }

project_tests() { RUSTC_WORKSPACE_WRAPPER=$root/ci/rustc-for-tests cargo_for_tests test --release "$@"; }

clrlayout() { "$root/target/release/clrlayout" "$@"; }

# Oldest first, up to the newest that has rules.
newest_release=$(sed -n 's/.*const NEWEST: u8 = \([0-9]*\);/\1/p' harness/src/model/runtime.rs)
releases=(netcoreapp3.1) all_runtimes=()
for ((major = 5; major <= newest_release; major++)); do releases+=("net$major.0"); done

# Wine 8 can kill win-x64 on .NET 5 to 9 at a type that fails to load, so only ci/nightly has those, for real Windows.
all_runtimes+=("${releases[@]/%/-linux-x64}" "${releases[@]/%/-win-x86}" "${releases[@]/%/-linux-arm64}" netcoreapp3.1-win-x64 mono)
for ((major = 8; major <= newest_release; major++)); do
    all_runtimes+=("net$major.0"-{browser-wasm,linux-x64-r2r,linux-x64-aot})
    ((major < 10)) || all_runtimes+=("net$major.0"-{win-x64,linux-arm64-r2r,linux-arm64-aot})
done
readonly newest_release releases all_runtimes

# Keeps clrlayout to the SDK that global.json names, if that is installed beside a newer one.
keep_to_own_sdk() {
    local release
    release=$(sed -n 's/.*"version": *"\([0-9]*\.[0-9]*\).*/\1/p' global.json)
    if [[ $'\n'$(dotnet --list-sdks) == *$'\n'"$release."* ]]; then export CLRLAYOUT_SDK=${CLRLAYOUT_SDK:-$release}; fi
}

# Where `ci/setup node` puts a newer Node.js.
readonly own_node=$root/target/node
export PATH=$own_node/bin:$PATH
