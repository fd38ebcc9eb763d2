name: nightly

on:
  schedule:
    - cron: "17 2 * * *"
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

env:
  SHARDS: 2
  SECONDS_PER_JOB: 900
  NIGHTLY_PREVIEW: target/preview/dotnet
  NIGHTLY_WINDOWS: 1

jobs:
  plan:
    runs-on: ubuntu-latest
    outputs:
      jobs: ${{ steps.plan.outputs.jobs }}
      seed: ${{ steps.plan.outputs.seed }}
    steps:
      - uses: actions/checkout@v4
      # One seed for all, even for a job that starts after midnight.
      - id: plan
        run: |
          echo "jobs=$(ci/nightly matrix "$SHARDS")" >> "$GITHUB_OUTPUT"
          echo "seed=$(date -u +%Y%m%d)" >> "$GITHUB_OUTPUT"

  build:
    strategy:
      fail-fast: false
      matrix:
        runner: [ubuntu-latest, ubuntu-24.04-arm, windows-latest]
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - run: ci/setup none
      - uses: actions/upload-artifact@v4
        with:
          name: built-${{ runner.os }}-${{ runner.arch }}
          path: target/release/clrlayout${{ runner.os == 'Windows' && '.exe' || '' }}
          if-no-files-found: error

  shard:
    needs: [plan, build]
    # A build that fails costs only the jobs of its own platform.
    if: ${{ !cancelled() && needs.plan.result == 'success' }}
    strategy:
      fail-fast: false
      matrix:
        include: ${{ fromJSON(needs.plan.outputs.jobs) }}
    name: ${{ matrix.suite }} ${{ matrix.runtime }} ${{ matrix.shard }}
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 45
    env:
      NIGHTLY_SEED: ${{ needs.plan.outputs.seed }}
    steps:
      - uses: actions/checkout@v4
      - uses: ./.github/actions/sdk
      - uses: ./.github/actions/built
      - if: matrix.suite == 'preview'
        name: Install the newest runtime that there is, released or not
        env:
          GH_TOKEN: ${{ github.token }}
        run: |
          channel=$(gh api repos/dotnet/core/contents/release-notes/releases-index.json -H 'Accept: application/vnd.github.raw' |
            jq -er '[."releases-index"[]."channel-version"] | max_by(tonumber)')
          curl -fsSL --retry 3 https://dot.net/v1/dotnet-install.sh | bash -s -- --runtime dotnet --channel "$channel" --install-dir target/preview
      - if: endsWith(matrix.runtime, '-wasm')
        uses: actions/setup-node@v4
        with:
          node-version: 24
      - run: ci/setup prebuilt ${{ matrix.runtime == 'mono' && 'mono' || endsWith(matrix.runtime, '-aot') && 'aot' || 'none' }}
      - run: ci/nightly job ${{ matrix.suite }} ${{ matrix.runtime }} "${{ matrix.shard }}/$SHARDS" "$SECONDS_PER_JOB"
      - if: always()
        uses: actions/upload-artifact@v4
        with:
          name: shard-${{ matrix.suite }}-${{ matrix.runtime }}-${{ matrix.shard }}
          path: target/nightly/shards

  tests:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: ./.github/actions/sdk
      - run: ci/nightly tests

  report:
    needs: shard
    if: always()
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: ./.github/actions/built
      - uses: actions/download-artifact@v4
        with:
          pattern: shard-*
          merge-multiple: true
          path: target/nightly/shards
      - run: ci/nightly merge "$SHARDS"
      - if: always()
        run: cat target/nightly/summary.md >> "$GITHUB_STEP_SUMMARY"
      - if: always()
        uses: actions/upload-artifact@v4
        with:
          name: report
          path: |
            target/nightly
            !target/nightly/shards
