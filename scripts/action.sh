#!/usr/bin/env bash
# The review step of action.yml. It exits as the review did, once the reports are written and posted.
set -euo pipefail

reviewgate() { node "$GITHUB_ACTION_PATH/bin/reviewgate.js" "$@"; }
refuse() {
  echo "::error::$1"
  exit 2
}

out=$(mktemp -d "$RUNNER_TEMP/reviewgate.XXXXXX")
report="$out/report${INPUT_SHARD:+-${INPUT_SHARD//[^0-9]/-}}.json"
reviewer=openrouter
[ -z "$INPUT_BASE_URL" ] || reviewer=api

case "$INPUT_MODE" in
  review)
    [ -n "$INPUT_PR" ] || refuse 'There is no pull request to review. Run this on pull_request, or set the pr input.'
    command=(run "--pr=$INPUT_PR" "--reviewer=$reviewer")
    ;;
  audit) command=(audit --yes "--reviewer=$reviewer" ${INPUT_SHARD:+"--shard=$INPUT_SHARD"}) ;;
  merge)
    [ -d "$INPUT_REPORTS" ] || refuse 'The reports input must name the folder that holds the JSON reports.'
    command=(audit --merge "$(cd -- "$INPUT_REPORTS" && pwd)"/*.json)
    ;;
  *) refuse 'The mode input must be review, audit or merge.' ;;
esac
if [ "$INPUT_MODE" != merge ] && [ "$reviewer" = openrouter ] && [ -z "$INPUT_API_KEY" ]; then
  refuse "The api-key input is empty, so nothing was reviewed. A fork's pull request gets no secrets, and Dependabot's only the Dependabot secrets."
fi

# The model is defined in a user file, so that the repository's own config and rules still apply.
export XDG_CONFIG_HOME="$out/config"
mkdir -p "$XDG_CONFIG_HOME/reviewgate"
REVIEWER=$reviewer node -e '
  const { REVIEWER, INPUT_MODEL, INPUT_BASE_URL, INPUT_API_KEY } = process.env;
  const given = { type: "openai", model: INPUT_MODEL, baseUrl: INPUT_BASE_URL, apiKeyEnv: INPUT_API_KEY && "INPUT_API_KEY" };
  const settings = Object.fromEntries(Object.entries(given).filter(([, value]) => value));
  console.log(JSON.stringify({ models: { [REVIEWER]: settings } }));
' >"$XDG_CONFIG_HOME/reviewgate/config.json"

# The runner obeys "::" lines in the log, and what follows prints text from the change and the model.
resume=$(node -p 'require("node:crypto").randomUUID()')
echo "::stop-commands::$resume"
warning=''
trap 'echo "::$resume::"; [ -z "$warning" ] || echo "::warning::$warning"' EXIT

status=0
reviewgate "${command[@]}" --output "$report" || status=$?
[ -s "$report" ] || exit $((status == 0 ? 3 : status))
field() { node -p 'String(require(process.argv[1])[process.argv[2]] ?? "")' "$report" "$1"; }
printf 'report=%s\nverdict=%s\n' "$report" "$(field verdict)" >>"$GITHUB_OUTPUT"

# A run that broke down before it began is not in the history, and has printed why.
run=$(field id)
if ! reviewgate show "$run" 2>/dev/null; then
  echo '# reviewgate: NOT REVIEWED' >>"$GITHUB_STEP_SUMMARY"
  exit $((status == 0 ? 3 : status))
fi
reviewgate show "$run" --output "$out/report.md"
# GitHub drops a summary of over 1 MiB, and shows front matter as text.
sed '1,/^---$/d' "$out/report.md" >"$out/summary.md"
head -c 1000000 "$out/summary.md" >>"$GITHUB_STEP_SUMMARY"

# Code scanning would take a finding that an unfinished review lacks for a fixed one.
if [ "$(field complete)" = true ]; then
  reviewgate show "$run" --output "$out/report.sarif"
  echo "sarif=$out/report.sarif" >>"$GITHUB_OUTPUT"
fi

if [ "$INPUT_MODE" = review ] && [ "$INPUT_PUBLISH" = true ]; then
  reviewgate publish "$run" "--pr=$INPUT_PR" --yes ||
    warning='The review was not posted to the pull request. The log says why, and the job summary has the review.'
fi

# A shard's findings are judged when the reports are merged.
if [ "$INPUT_MODE" = audit ] && [ -n "$INPUT_SHARD" ] && [ "$status" = 1 ]; then status=0; fi
exit "$status"
