#!/usr/bin/env bash
# The last step of action.yml. The job summary is written already, so a read-only token has nothing to add to it.
set -euo pipefail

arguments=("$FOLDER")
[[ $INPUT_KEY == default ]] || arguments+=("--key=$INPUT_KEY")
[[ -z $INPUT_AUTHOR ]] || arguments+=("--author=$INPUT_AUTHOR")
[[ -z $HAS_BASELINE ]] || arguments+=("--baseline=$INPUT_BASELINE")
GITHUB_STEP_SUMMARY=/dev/null node "$GITHUB_ACTION_PATH/dist/harness/cli/main.js" comment "${arguments[@]}" ||
  echo '::warning title=chainquake::The comment could not be written, and may show an earlier run.'
