# Runs the scenarios of a repository on every pull request. Replace OWNER with where you get chainquake.
name: devnet
on: pull_request
permissions:
  contents: read
  pull-requests: write
# An older run would overwrite the comment of a newer one.
concurrency:
  group: devnet-${{ github.ref }}
  cancel-in-progress: true

jobs:
  scenarios:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 20 }
      - uses: OWNER/chainquake@main
        with:
          targets: |
            qbft
            scenarios/
          seed: 1
