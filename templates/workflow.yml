# Runs the scenarios on every pull request. It expects chainquake among the dependencies in package.json.
name: chainquake
on: pull_request
permissions:
  contents: read
  pull-requests: write
# An older run would overwrite the comment of a newer one.
concurrency:
  group: chainquake-${{ github.ref }}
  cancel-in-progress: true

jobs:
  scenarios:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 20 }
      - run: npm ci
      - run: npx --no chainquake run scenarios/ --out results
      - if: ${{ !cancelled() }}
        run: npx --no chainquake comment results
        env:
          GITHUB_TOKEN: ${{ github.token }}
      - if: ${{ !cancelled() }}
        uses: actions/upload-artifact@v4
        with: { name: chainquake, path: results }
