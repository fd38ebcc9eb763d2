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
  NIGHTLY_WINDOWS: 1

jobs:
  plan:
    needs: build
    if: ${{ !cancelled() }}
    runs-on: ubuntu-24.04
    outputs:
      jobs: ${{ steps.plan.outputs.jobs }}
      seed: ${{ steps.plan.outputs.seed }}
      versions: ${{ steps.plan.outputs.versions }}
    steps:
      - uses: actions/checkout@v5
      - uses: ./.github/actions/sdk
      - uses: ./.github/actions/built
      # One seed and one listing for all, even for a job that starts after midnight.
      - id: plan
        run: |
          NIGHTLY_VERSIONS=$(target/release/clrlayout runtimes --newest | xargs)
          export NIGHTLY_VERSIONS
          jobs=$(ci/nightly matrix "$SHARDS")
          printf '%s\n' "jobs=$jobs" "seed=$(date -u +%Y%m%d)" "versions=$NIGHTLY_VERSIONS" >> "$GITHUB_OUTPUT"

  build:
    strategy:
      fail-fast: false
      matrix:
        runner: [ubuntu-24.04, ubuntu-24.04-arm, windows-2025]
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v5
      - run: ci/setup none
      - uses: actions/upload-artifact@v6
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
      NIGHTLY_VERSIONS: ${{ needs.plan.outputs.versions }}
    steps:
      - uses: actions/checkout@v5
      - uses: ./.github/actions/sdk
      - uses: ./.github/actions/built
      - if: matrix.suite == 'release'
        run: ci/setup prebuilt x86 aot
      - if: endsWith(matrix.runtime, '-wasm')
        uses: actions/setup-node@v6
        with:
          node-version: 24
      - run: ci/setup prebuilt ${{ matrix.runtime == 'mono' && 'mono' || endsWith(matrix.runtime, '-aot') && 'aot' || 'none' }}
      - run: ci/nightly job ${{ matrix.suite }} ${{ matrix.runtime }} "${{ matrix.shard }}/$SHARDS" "$SECONDS_PER_JOB"
      - if: always()
        uses: actions/upload-artifact@v6
        with:
          name: shard-${{ matrix.suite }}-${{ matrix.runtime }}-${{ matrix.shard }}
          path: target/nightly/shards

  tests:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v5
      - uses: ./.github/actions/sdk
      - run: ci/nightly tests

  report:
    needs: [plan, shard]
    if: ${{ always() && needs.plan.result == 'success' }}
    runs-on: ubuntu-24.04
    env:
      NIGHTLY_SEED: ${{ needs.plan.outputs.seed }}
      NIGHTLY_VERSIONS: ${{ needs.plan.outputs.versions }}
    steps:
      - uses: actions/checkout@v5
      - uses: ./.github/actions/built
      - uses: actions/download-artifact@v7
        with:
          pattern: shard-*
          merge-multiple: true
          path: target/nightly/shards
      - run: ci/nightly merge "$SHARDS"
      - if: always()
        run: cat target/nightly/summary.md >> "$GITHUB_STEP_SUMMARY"
      - if: always()
        uses: actions/upload-artifact@v6
        with:
          name: report
          path: |
            target/nightly
            !target/nightly/shards
