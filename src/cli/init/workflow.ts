import { stringify } from 'yaml'

/** The README's workflow, with the inputs that this repository needs. */
export function workflowText(inputs: Record<string, string>): string {
  const shared = Object.keys(inputs).length > 0 ? stringify(inputs).replace(/^(?=.)/gm, '          ') : ''
  return `name: terraform
on:
  pull_request:
  issue_comment:
    types: [created]
  workflow_dispatch:
    inputs:
      pull-request: { description: The pull request to apply }
      plan-id: { description: 'The plan to apply. With neither, the branch is planned.' }
      accept-risks: { description: The plan whose blocking findings are accepted }
permissions:
  contents: read
  pull-requests: write
  statuses: write
  actions: read
jobs:
  plan:
    if: >-
      !github.event.comment && !inputs.pull-request && !inputs.plan-id ||
      contains(github.event.comment.body, '/terraform')
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v7
        with: { persist-credentials: false }
      - uses: OWNER/tf-regions@v1
        with:
          command: plan
${shared}  apply:
    if: >-
      inputs.pull-request || inputs.plan-id ||
      contains(github.event.comment.body, '/terraform') &&
      (contains(github.event.comment.body, 'apply') || contains(github.event.comment.body, 'accept'))
    runs-on: ubuntu-latest
    concurrency: { group: terraform-apply, queue: max }
    steps:
      - uses: actions/checkout@v7
        with: { persist-credentials: false }
      - uses: OWNER/tf-regions@v1
        with:
          command: apply
          pull-request: \${{ inputs.pull-request }}
          plan-id: \${{ inputs.plan-id }}
          accept-risks: \${{ inputs.accept-risks }}
${shared}`
}
