# Copy to .github/workflows/, and replace OWNER/reviewgate@COMMIT with your copy of reviewgate and a commit of it.
# This workflow has not run on GitHub itself.
name: reviewgate

on:
  pull_request:
  schedule:
    - cron: "0 4 * * 1"
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: reviewgate-${{ github.ref }}
  cancel-in-progress: true

env:
  # A private repository has code scanning only with GitHub Code Security. If yours does, set the Actions variable
  # CODE_SCANNING to true.
  UPLOAD_SARIF: ${{ github.event.repository.visibility == 'public' || vars.CODE_SCANNING == 'true' }}

jobs:
  review:
    # A run for a fork's pull request gets no secrets, so it is skipped. docs/pull-requests.md has the alternatives.
    if: github.event_name == 'pull_request' && github.event.pull_request.head.repo.full_name == github.repository
    runs-on: ubuntu-latest
    permissions:
      actions: read # for the SARIF upload, in a private repository
      contents: read
      pull-requests: write
      security-events: write
    env:
      # Dependabot's runs see only the Dependabot secrets. Add the key there too, and its pull requests are reviewed.
      SKIP: ${{ github.actor == 'dependabot[bot]' && secrets.OPENROUTER_API_KEY == '' }}
    steps:
      - if: env.SKIP == 'true'
        run: echo '::warning::Not reviewed, because OPENROUTER_API_KEY is not among the Dependabot secrets.'
      - uses: actions/checkout@v7
      - uses: OWNER/reviewgate@COMMIT
        id: reviewgate
        if: env.SKIP != 'true'
        with:
          api-key: ${{ secrets.OPENROUTER_API_KEY }}
      - uses: github/codeql-action/upload-sarif@v4
        if: ${{ !cancelled() && env.UPLOAD_SARIF == 'true' && steps.reviewgate.outputs.sarif }}
        with:
          sarif_file: ${{ steps.reviewgate.outputs.sarif }}
          category: reviewgate
          # The lines count in the pull request's head, not in the merge commit that is checked out.
          ref: refs/pull/${{ github.event.pull_request.number }}/head
          sha: ${{ github.event.pull_request.head.sha }}

  audit:
    if: github.event_name != 'pull_request'
    runs-on: ubuntu-latest
    strategy:
      fail-fast: false
      matrix:
        shard: [1, 2, 3, 4]
    steps:
      - uses: actions/checkout@v7
      - uses: OWNER/reviewgate@COMMIT
        id: reviewgate
        with:
          mode: audit
          shard: ${{ matrix.shard }}/${{ strategy.job-total }}
          api-key: ${{ secrets.OPENROUTER_API_KEY }}
      - uses: actions/upload-artifact@v7
        if: ${{ !cancelled() && steps.reviewgate.outputs.report }}
        with:
          name: audit-${{ matrix.shard }}
          path: ${{ steps.reviewgate.outputs.report }}
          overwrite: true

  merge:
    needs: audit
    if: ${{ !cancelled() && github.event_name != 'pull_request' }}
    runs-on: ubuntu-latest
    permissions:
      actions: read # for the SARIF upload, in a private repository
      contents: read
      security-events: write
    steps:
      - uses: actions/checkout@v7
      - uses: actions/download-artifact@v8
        with:
          pattern: audit-*
          merge-multiple: true
          path: ${{ runner.temp }}/shards
      - uses: OWNER/reviewgate@COMMIT
        id: reviewgate
        with:
          mode: merge
          reports: ${{ runner.temp }}/shards
      - uses: github/codeql-action/upload-sarif@v4
        if: ${{ !cancelled() && env.UPLOAD_SARIF == 'true' && steps.reviewgate.outputs.sarif }}
        with:
          sarif_file: ${{ steps.reviewgate.outputs.sarif }}
          # Code scanning compares a pull request with the default branch only within one category.
          category: reviewgate
