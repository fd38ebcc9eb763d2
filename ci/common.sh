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

clrlayout() { "$root/target/release/clrlayout" "$@"; }
