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
  PREVIEW_CHANNEL: "11.0"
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

  shard:
    needs: plan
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
      - uses: actions/setup-dotnet@v4
        with:
          dotnet-version: 10.0.x
      - if: matrix.suite == 'preview'
        run: curl -fsSL https://dot.net/v1/dotnet-install.sh | bash -s -- --runtime dotnet --channel "$PREVIEW_CHANNEL" --install-dir target/preview
      - run: ci/setup ${{ matrix.runtime == 'mono' && 'mono' || endsWith(matrix.runtime, '-aot') && 'aot' || 'none' }}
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
      - uses: actions/setup-dotnet@v4
        with:
          dotnet-version: 10.0.x
      - run: ci/nightly tests

  report:
    needs: shard
    if: always()
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-dotnet@v4
        with:
          dotnet-version: 10.0.x
      - run: ci/setup none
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
