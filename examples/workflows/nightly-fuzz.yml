# Fuzzes each consensus for half an hour, from a new seed every night. Replace OWNER with where you get chainquake.
name: nightly fuzz
on:
  schedule:
    - cron: 17 2 * * *
  workflow_dispatch:
permissions:
  contents: read

jobs:
  fuzz:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        consensus: [qbft, pos]
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 20 }
      - uses: OWNER/chainquake@main
        with:
          key: fuzz-${{ matrix.consensus }}
          command: fuzz
          consensus: ${{ matrix.consensus }}
          time: 30m
