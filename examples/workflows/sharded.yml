# Divides a suite among four jobs, and comments once. Replace OWNER with where you get chainquake.
name: devnet, sharded
on: pull_request
permissions:
  contents: read
concurrency:
  group: devnet-sharded-${{ github.ref }}
  cancel-in-progress: true

jobs:
  shard:
    runs-on: ubuntu-latest
    strategy:
      fail-fast: false
      matrix:
        index: [1, 2, 3, 4]
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 20 }
      - uses: OWNER/chainquake@main
        with:
          key: docker
          targets: scenarios/
          runtime: docker
          shard: ${{ matrix.index }}/4

  # A shard that left no report makes this job inconclusive, so it is the one to require.
  merge:
    needs: shard
    if: ${{ !cancelled() }}
    runs-on: ubuntu-latest
    permissions:
      contents: read
      pull-requests: write
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 20 }
      - uses: actions/download-artifact@v4
        with:
          pattern: chainquake-docker-shard-*
          path: shards
      - uses: OWNER/chainquake@main
        with:
          key: docker
          command: report
          targets: shards
