name: release

# Only a person starts it, and it publishes only if they ask for that too.
on:
  workflow_dispatch:
    inputs:
      publish:
        description: Push the packages to NuGet, and make a release with the archives
        type: boolean
        default: false

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  package:
    strategy:
      fail-fast: false
      matrix:
        runner: [ubuntu-24.04, ubuntu-24.04-arm, macos-15-intel, macos-latest, windows-latest, windows-11-arm]
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 40
    steps:
      - uses: actions/checkout@v5
      - uses: ./.github/actions/sdk
      - if: runner.os == 'Windows'
        name: Need no Visual C++ runtime
        run: echo 'RUSTFLAGS=-C target-feature=+crt-static' >> "$GITHUB_ENV"
      # An executable needs a glibc as new as the one that it was built on, and Debian 11 has 2.31.
      - if: runner.os == 'Linux'
        run: |
          docker run --rm --user "$(id -u):$(id -g)" --volume "$PWD:/project" --workdir /project rust:1-bullseye \
            cargo build --release --locked
          ci/package target/release/clrlayout
      - if: runner.os != 'Linux'
        run: ci/package
      - run: ci/test-package -r "net$CLRLAYOUT_SDK.0"
      - uses: actions/upload-artifact@v6
        with:
          name: packages-${{ matrix.runner }}
          path: target/packages
          if-no-files-found: error

  publish:
    needs: package
    if: inputs.publish
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@v5
      - uses: ./.github/actions/sdk
      - uses: actions/download-artifact@v7
        with:
          pattern: packages-*
          path: target/packages
      # The tool's own package goes last, since it cannot be installed without the others.
      - env:
          NUGET_SOURCE: ${{ vars.NUGET_SOURCE }}
          NUGET_API_KEY: ${{ secrets.NUGET_API_KEY }}
          GH_TOKEN: ${{ github.token }}
        run: |
          tool=$(echo target/packages/packages-macos-latest/clrlayout.[0-9]*.nupkg)
          version=$(basename "$tool" .nupkg | cut -d. -f2-)
          for package in target/packages/*/clrlayout.[a-z]*.nupkg "$tool"; do
            dotnet nuget push "$package" --source "${NUGET_SOURCE:?set this variable of the repository}" --api-key "$NUGET_API_KEY" --skip-duplicate
          done
          gh release create "v$version" --target "$GITHUB_SHA" --generate-notes target/packages/*/clrlayout-*
