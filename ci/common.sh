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

project_tests() { RUSTC_WORKSPACE_WRAPPER=$root/ci/rustc-for-tests project_cargo test --release "$@"; }

clrlayout() { "$root/target/release/clrlayout" "$@"; }

# Oldest first.
readonly releases=(netcoreapp3.1 net5.0 net6.0 net7.0 net8.0 net9.0 net10.0)
# Wine 8 kills win-x64 on .NET 5 to 9 at the first type that fails to load, so only ci/nightly has those, for real Windows.
# shellcheck disable=SC2034 # used by the scripts that source this
all_runtimes=(
    "${releases[@]/%/-linux-x64}" "${releases[@]/%/-win-x86}" "${releases[@]/%/-linux-arm64}"
    netcoreapp3.1-win-x64 net10.0-win-x64 net{8,9,10}.0-browser-wasm mono
    net{8,9,10}.0-linux-x64-{r2r,aot} net10.0-linux-arm64-{r2r,aot}
)
# The bash of macOS cannot expand braces in a list that is declared readonly.
# shellcheck disable=SC2034
readonly all_runtimes

# Keeps clrlayout to the SDK of the newest release that has rules, if that is installed beside a newer one.
keep_to_newest_release() {
    local release=${releases[${#releases[@]} - 1]#net}
    if [[ $'\n'$(dotnet --list-sdks) == *$'\n'"$release."* ]]; then export CLRLAYOUT_SDK=${CLRLAYOUT_SDK:-$release}; fi
}
