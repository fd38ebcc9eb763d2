# shellcheck shell=bash disable=SC2154 # ci/common.sh names the runtimes
# Sourced by ci/nightly: which jobs there are. A job is a suite and a runtime.

readonly oldest_supported=10
readonly versions_seen=ci/versions-seen.txt

major_of() { sed -E 's/^(netcoreapp|net)?([0-9]*).*/\2/' <<<"$1"; }

# Out of support, so it no longer changes. That holds for the system's Mono too, which has no number.
is_retired() { (($(major_of "$1") + 0 < oldest_supported)); }

# A supported release is followed to its newest patch.
build_of() { if is_retired "$1"; then echo "$1"; else sed -E 's/^net([0-9]+\.0)/\1.x/' <<<"$1"; fi; }

# Sets NIGHTLY_VERSIONS to the newest version of each release, unless it is set.
list_versions() { [[ -v NIGHTLY_VERSIONS ]] || NIGHTLY_VERSIONS=$(clrlayout runtimes --newest) || exit 3; }

supported_versions() {
    local version
    for version in $NIGHTLY_VERSIONS; do is_retired "$version" || echo "$version"; done
}

preview() {
    list_versions
    echo "${NIGHTLY_PREVIEW:-$(supported_versions | sed -n '/-/p' | tail -1)}"
}

# Whether it is newer than each version of its release that has been looked at.
is_new() {
    local newest
    # To sort, a tilde comes before the end of a number, as a preview does before its release.
    newest=$({ echo "$1"; sed -n "/^${1%%.*}\./p" $versions_seen; } | sed 's/-/~/' | sort --version-sort | tail -1)
    [[ $newest == "${1/-/\~}" ]] && ! grep -qxF "$1" $versions_seen
}

# Prints "SUITE RUNTIME" for each job, or for each of the given runtimes' jobs.
list_jobs() {
    local newest=${releases[-1]} suite runtime version
    {
        for version in $(supported_versions); do
            if is_new "$version"; then echo "release $version"; fi
        done
        printf 'framework %s\n' "${releases[@]/%/-linux-x64}" "$newest-win-x86"
        printf 'layout %s\n' "${all_runtimes[@]}"
        for runtime in "${releases[@]/%/-win-x64}"; do
            [[ -z ${NIGHTLY_WINDOWS:-} || " ${all_runtimes[*]} " == *" $runtime "* ]] || echo "layout $runtime"
        done
        printf 'marshalled %s\n' "${releases[@]/%/-linux-x64}" "$newest-win-x86" "$newest-linux-x64-aot"
        [[ -z $(preview) ]] || echo "preview $newest-linux-x64"
    } | while read -r suite runtime; do
        if (($# == 0)) || [[ " $* " == *" $runtime "* ]]; then echo "$suite $runtime"; fi
    done
}

# usage: shards_of SUITE n      `release` is one whole.
shards_of() { if [[ $1 == release ]]; then echo 1; else seq "$2"; fi; }

# usage: report_of SUITE RUNTIME      Jobs share a report if they compare the same types.
report_of() {
    if [[ $1 == release ]]; then
        echo "release-$2"
    elif [[ $1 != framework ]] && is_retired "$2"; then
        echo "retired-$1"
    else
        echo "$1"
    fi
}
