# Runs the quick specs on every push, and fails if a row is worse than its committed baseline.
# Set the repository's variable F2P_REPOSITORY to the address that you cloned F2P from.
name: Study

on: [push, pull_request]

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v5
      - id: cache
        uses: actions/cache@v4
        with:
          path: ~/.cargo/bin/f2p
          key: f2p-F2P_VERSION-${{ runner.os }}
      - name: Install f2p
        if: steps.cache.outputs.cache-hit != 'true'
        env:
          SOURCE: ${{ vars.F2P_REPOSITORY }}
        run: |
          rustup toolchain install stable --profile minimal
          cargo +stable install --locked --git "${SOURCE:?set the variable F2P_REPOSITORY}" f2p-cli
      - run: f2p study check --report check.md
      - name: Show the report as the job's summary
        if: ${{ !cancelled() && hashFiles('check.md') != '' }}
        run: cat check.md >>"$GITHUB_STEP_SUMMARY"
