#!/usr/bin/env bash
# The main step of action.yml: runs the command, writes the job summary and the annotations, and exits as the command did.
set -uo pipefail

chainquake() { node "$GITHUB_ACTION_PATH/dist/harness/cli/main.js" "$@"; }
refuse() { echo "::error title=chainquake::$1"; exit 2; }

add_lines() {
  while IFS= read -r line; do
    line=${line%$'\r'}
    [[ -z $line ]] || arguments+=("$line")
  done <<<"$1"
}

[[ $INPUT_COMMAND =~ ^(run|fuzz|report)$ ]] || refuse 'the input "command" must be run, fuzz or report'
[[ $INPUT_KEY =~ ^[A-Za-z0-9][A-Za-z0-9_.-]*$ ]] || refuse 'the input "key" takes letters, digits and _.-'
[[ $INPUT_SHARD =~ ^([0-9]+/[0-9]+)?$ ]] || refuse 'the input "shard" must be i/n'

artifact="chainquake-$INPUT_KEY${INPUT_SHARD:+-shard-${INPUT_SHARD/\//-of-}}"
folder=$artifact
[[ ! -e $folder ]] || refuse "$folder exists: give each use of the action in a job its own key"
arguments=(--out "$folder")
for flag in runtime consensus time runs seed shard mutant; do
  variable="INPUT_$(tr a-z A-Z <<<"$flag")"
  [[ -z ${!variable} ]] || arguments+=("--$flag=${!variable}")
done
add_lines "$INPUT_ARGUMENTS"
[[ $INPUT_COMMAND != run ]] || INPUT_TARGETS=${INPUT_TARGETS:-qbft}
arguments+=(--)
add_lines "$INPUT_TARGETS"

# Before the run, so that a job which is cancelled still uploads what there is.
printf 'folder=%s\nartifact=%s\n' "$folder" "$artifact" >>"$GITHUB_OUTPUT"
chainquake "$INPUT_COMMAND" "${arguments[@]}"
status=$?
# An empty report stands for a run that left none, so that the comment of an earlier push does not stay green.
if [[ ! -s $folder/report.json ]]; then
  mkdir -p "$folder" && : >"$folder/report.json"
  [[ $status == 2 ]] || status=3
fi

case $status in
  0) verdict=pass ;;
  1) verdict=fail ;;
  *) verdict=inconclusive ;;
esac
echo "verdict=$verdict" >>"$GITHUB_OUTPUT"

# Only the job that merges the shards can know whether one is missing.
report=(report "$folder" ${INPUT_SHARD:+--one-shard})
[[ -z $INPUT_SHARD ]] || INPUT_BASELINE=
if [[ -n $INPUT_BASELINE ]] && { chainquake report -- "$INPUT_BASELINE" >/dev/null; [[ $? == 2 ]]; }; then
  echo '::warning title=chainquake::The baseline cannot be read, so nothing is compared.'
  INPUT_BASELINE=
fi
[[ -z $INPUT_BASELINE ]] || echo 'has-baseline=true' >>"$GITHUB_OUTPUT"
chainquake "${report[@]}" ${INPUT_BASELINE:+"--baseline=$INPUT_BASELINE"} --format summary >>"$GITHUB_STEP_SUMMARY"
chainquake "${report[@]}" --format annotations
exit "$status"
