name: CI
on:
  pull_request:
  push:
    branches: [main]
permissions:
  contents: read
concurrency:
  group: ci-${{ github.ref }}
  cancel-in-progress: true

jobs:
  tests:
    runs-on: ubuntu-latest
    timeout-minutes: 75
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 24 }
      - run: echo "NODE_24=$(dirname "$(dirname "$(command -v node)")")" >>"$GITHUB_ENV"
      - uses: actions/setup-node@v4
        with: { node-version: 20 }
      - uses: actions/setup-go@v5
        with: { go-version: stable, cache: false }
      - uses: azure/setup-helm@v4
        with: { version: v4.2.0 }
      - name: Keep geth and Lodestar between runs
        uses: actions/cache@v4
        with:
          path: .chainquake/clients
          key: clients-${{ runner.os }}-${{ hashFiles('nodes/adapters/find-program.ts', 'nodes/adapters/install.ts') }}
      - name: Get the test vectors, from the repository that the variable VECTORS_REPOSITORY names
        if: vars.VECTORS_REPOSITORY != ''
        uses: actions/checkout@v4
        with:
          repository: ${{ vars.VECTORS_REPOSITORY }}
          path: .chainquake/vectors
      - run: >-
          sudo env "PATH=$PATH" "NODE_24=$NODE_24" "CHAINQUAKE_VECTORS=$PWD/.chainquake/vectors"
          "CHAINQUAKE_CACHE=$PWD/.chainquake/clients" .ci/run

  suites:
    runs-on: ubuntu-latest
    permissions:
      contents: read
      pull-requests: write
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 20 }
      - uses: ./
        with:
          targets: |
            qbft
            pos
            regressions
