# Plans the default branch after each merge, then waits for a reviewer of the environment `production`.
# Create that environment first, with required reviewers and for `main` only: GitHub creates a missing one unprotected.
# Let the cloud's write role trust that environment and nothing else.
name: terraform
on:
  pull_request:
  push:
    branches: [main]
  workflow_dispatch:
    inputs:
      accept-risks: { description: 'The id of a plan whose blocking findings are accepted' }
permissions:
  contents: read
  pull-requests: write
  statuses: write
  id-token: write # for `aws-role`
jobs:
  plan:
    runs-on: ubuntu-latest
    outputs:
      plan-id: ${{ steps.plan.outputs.plan-id }}
      has-changes: ${{ steps.plan.outputs.has-changes }}
    steps:
      - uses: actions/checkout@v7
        with: { persist-credentials: false }
      - id: plan
        uses: OWNER/tf-regions@v1
        with:
          command: plan
          # A push can hold several commits. Compare with the one before them all.
          base: ${{ github.event_name == 'push' && github.event.before || '' }}

  apply:
    needs: plan
    if: github.event_name != 'pull_request' && needs.plan.outputs.has-changes == 'true'
    runs-on: ubuntu-latest
    environment: production
    concurrency: { group: terraform-apply, queue: max }
    steps:
      - uses: actions/checkout@v7
        with: { persist-credentials: false }
      - uses: OWNER/tf-regions@v1
        with:
          command: apply
          base: ${{ github.event_name == 'push' && github.event.before || '' }}
          plan-id: ${{ needs.plan.outputs.plan-id }}
          accept-risks: ${{ inputs.accept-risks }}
