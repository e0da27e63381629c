# Tested by running its shell steps locally. It has not run on GitHub itself.
name: reviewgate
description: Has an API model review a pull request, or audit a code base.

inputs:
  mode:
    description: '"review" a pull request, "audit" the checkout, or "merge" the reports of audit shards.'
    default: review
  api-key:
    description: The key for OpenRouter, or for the server at base-url. Not needed to merge.
    default: ""
  model:
    description: A model id. With OpenRouter it may be left out, and one is chosen from its list.
    default: ""
  base-url:
    description: An OpenAI-compatible endpoint to use in place of OpenRouter.
    default: ""
  pr:
    description: The number of the pull request to review.
    default: ${{ github.event.pull_request.number }}
  publish:
    description: "Post the review to the pull request. Needs `pull-requests: write`."
    default: "true"
  token:
    description: Reads the pull request and posts the review.
    default: ${{ github.token }}
  shard:
    description: In an audit, the share of the files to take, as i/n.
    default: ""
  reports:
    description: To merge, the folder that holds the shards' JSON reports.
    default: ""

outputs:
  verdict:
    description: APPROVE, CONCERNS or BLOCK; empty when there is none.
    value: ${{ steps.review.outputs.verdict }}
  report:
    description: The path of the JSON report.
    value: ${{ steps.review.outputs.report }}
  sarif:
    description: The path of the SARIF report; empty when the review is incomplete.
    value: ${{ steps.review.outputs.sarif }}

# Every value reaches a script as a variable. None is written into a command line.
runs:
  using: composite
  steps:
    - uses: actions/setup-node@v7
      with:
        node-version: 20
        # It may otherwise cache the reviewed repository's packages, which the action never installs.
        package-manager-cache: false

    - name: Build reviewgate
      shell: bash
      run: node "$GITHUB_ACTION_PATH/scripts/ready.mjs"

    - name: Review
      id: review
      shell: bash
      env:
        GITHUB_TOKEN: ${{ inputs.token }}
        INPUT_API_KEY: ${{ inputs.api-key }}
        INPUT_BASE_URL: ${{ inputs.base-url }}
        INPUT_MODE: ${{ inputs.mode }}
        INPUT_MODEL: ${{ inputs.model }}
        INPUT_PR: ${{ inputs.pr }}
        INPUT_PUBLISH: ${{ inputs.publish }}
        INPUT_REPORTS: ${{ inputs.reports }}
        INPUT_SHARD: ${{ inputs.shard }}
      run: bash "$GITHUB_ACTION_PATH/scripts/action.sh"
