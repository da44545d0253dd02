# This workflow passes actionlint and GitHub's schema, but has not run on the hosted service.
name: CI

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

env:
  # The workspace's rust-version. A newer clippy would bring new warnings.
  RUSTUP_TOOLCHAIN: "1.95"

jobs:
  test:
    name: Tests and lints
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v5
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal --component clippy,rustfmt
      - uses: Swatinem/rust-cache@v2
      - run: shellcheck .ci/run .ci/slurm .ci/neon .ci/install .ci/build .ci/release crates/f2p-c/{check,install}
      - run: sudo apt-get update -qq && sudo apt-get install -y -qq gfortran pkg-config valgrind
      # What `cargo xtask ci` runs, without a release build first. The runner has no ../shared or Slurm.
      - run: .ci/run --skip-missing

  check:
    name: Accuracy against the baselines
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v5
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal
      - uses: Swatinem/rust-cache@v2
      - run: cargo xtask check --report check.md
      - name: Show the report as the job's summary
        if: ${{ !cancelled() && hashFiles('check.md') != '' }}
        run: cat check.md >>"$GITHUB_STEP_SUMMARY"
