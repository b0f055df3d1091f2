import { stringify } from 'yaml'
import { providerNames } from '../../source/footprint.js'
import type { Survey } from '../roots.js'
import type { State } from '../states/states.js'

export const WORKFLOW = '.github/workflows/tf-regions.yml'

/** From this many locations on, a pull request plans only those that it can touch. */
const LARGE_FLEET = 10
/** The inputs for each cloud, by the names of its providers and its backend. */
const SIGN_INS: [RegExp, string[]][] = [
  [/^(aws|awscc|s3)$/, ['aws-role']],
  [/^(google|google-beta|gcs)$/, ['google-identity-provider', 'google-service-account']],
  [/^(azurerm|azuread|azapi)$/, ['azure-tenant', 'azure-client']],
]

/** The repository variable that holds the value of a sign-in input. */
export const variableFor = (input: string): string => input.toUpperCase().replaceAll('-', '_')

export function signInInputs(states: State[]): string[] {
  const names = states.flatMap(({ root }) => [root.backend.type, ...providerNames(root.module)])
  return SIGN_INS.flatMap(([cloud, inputs]) => (names.some((name) => cloud.test(name)) ? inputs : []))
}

export function inputsFor({ start, tool }: Survey, states: State[]): Record<string, string | boolean> {
  return {
    ...(start !== '.' && { 'working-directory': start }),
    ...(tool === 'tofu' && { tool }),
    ...(states.length >= LARGE_FLEET && { 'changed-only': true }),
    ...Object.fromEntries(signInInputs(states).map((input) => [input, `\${{ vars.${variableFor(input)} }}`])),
  }
}

/** The README's workflow, with these inputs. */
export function workflowText(inputs: Record<string, string | boolean>): string {
  const own = Object.keys(inputs).length > 0 ? stringify(inputs).replace(/^(?=.)/gm, '          ') : ''
  return `name: terraform
on:
  pull_request:
  issue_comment: { types: [created] }
  workflow_dispatch:
    inputs:
      pull-request: { description: The pull request to apply, required: true }
permissions: { contents: read, pull-requests: write, statuses: write, actions: read, id-token: write }
jobs:
  terraform:
    if: github.event_name != 'issue_comment' || startsWith(github.event.comment.body, '/terraform')
    runs-on: ubuntu-latest
    timeout-minutes: 180
    concurrency: { group: "terraform-\${{ github.event.pull_request && github.run_id || 'apply' }}", queue: max }
    steps:
      - uses: actions/checkout@v7
        with: { persist-credentials: false }
      - uses: OWNER/tf-regions@v1
        with:
          command: \${{ inputs.pull-request && 'apply' || 'auto' }}
          pull-request: \${{ inputs.pull-request }}
${own}`
}
