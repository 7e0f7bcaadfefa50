name: chainquake
description: Runs a chainquake suite or fuzz campaign, and reports on the pull request
branding: { icon: activity, color: red }

inputs:
  command:
    description: run, fuzz, or report to merge the run folders of shards
    default: run
  targets:
    description: "One a line. For run: files, folders or shipped suites (default: qbft). For report: run folders"
  runtime:
    description: "For run: sim, process, docker or swarm. For fuzz: sim or swarm"
  consensus:
    description: "For fuzz: qbft or pos"
  time:
    description: "For fuzz: how long to search, such as 10m"
  runs:
    description: "For fuzz: how many cases"
  seed:
    description: The seed. All shards of a campaign need the same
  shard:
    description: i/n. A shard does not comment; the job that merges them does
  mutant:
    description: A bug to plant in the client
  arguments:
    description: Further arguments of the command, one a line
  baseline:
    description: A run folder to compare with
  key:
    description: Tells this suite's comment, run folder and artifact from those of others
    default: default
  comment:
    description: Whether to comment on the pull request, if there is one
    default: "true"
  token:
    description: For the comment
    default: ${{ github.token }}
  author:
    description: With the token of a GitHub App, whom it writes as, such as my-app[bot]

outputs:
  verdict:
    description: pass, fail or inconclusive
    value: ${{ steps.run.outputs.verdict }}
  folder:
    description: The run folder
    value: ${{ steps.run.outputs.folder }}

runs:
  using: composite
  steps:
    - name: Build chainquake
      shell: bash
      run: cd "$GITHUB_ACTION_PATH" && npm run --silent setup

    # Inputs travel as variables, so that none is ever read as shell.
    - name: Run
      id: run
      shell: bash
      run: bash "$GITHUB_ACTION_PATH/action/run.sh"
      env:
        INPUT_COMMAND: ${{ inputs.command }}
        INPUT_TARGETS: ${{ inputs.targets }}
        INPUT_RUNTIME: ${{ inputs.runtime }}
        INPUT_CONSENSUS: ${{ inputs.consensus }}
        INPUT_TIME: ${{ inputs.time }}
        INPUT_RUNS: ${{ inputs.runs }}
        INPUT_SEED: ${{ inputs.seed }}
        INPUT_SHARD: ${{ inputs.shard }}
        INPUT_MUTANT: ${{ inputs.mutant }}
        INPUT_ARGUMENTS: ${{ inputs.arguments }}
        INPUT_BASELINE: ${{ inputs.baseline }}
        INPUT_KEY: ${{ inputs.key }}

    - name: Upload the run folder
      if: always() && steps.run.outputs.folder != ''
      uses: actions/upload-artifact@v4
      with:
        name: ${{ steps.run.outputs.artifact }}
        path: ${{ steps.run.outputs.folder }}
        overwrite: true

    - name: Comment
      if: >-
        !cancelled() && steps.run.outputs.verdict != '' && inputs.comment == 'true' && inputs.shard == ''
        && github.event.pull_request.number
      shell: bash
      run: bash "$GITHUB_ACTION_PATH/action/comment.sh"
      env:
        GITHUB_TOKEN: ${{ inputs.token }}
        INPUT_AUTHOR: ${{ inputs.author }}
        HAS_BASELINE: ${{ steps.run.outputs.has-baseline }}
        FOLDER: ${{ steps.run.outputs.folder }}
        INPUT_BASELINE: ${{ inputs.baseline }}
        INPUT_KEY: ${{ inputs.key }}
