// What the stories on the sandbox and on the real programs share.
import { readFileSync } from 'node:fs'
import { expect } from '@jest/globals'
import { stringify } from 'yaml'

export const US = 'us-east-1'
export const EU = 'eu-west-1'
export const AP = 'ap-south-1'

export const config = (settings) => ({ 'tf-regions.yml': stringify(settings) })

/** Fails with the run's own output, which says why. */
export function expectStatus(run, status = 0) {
  if (run.status !== status)
    throw new Error(`Expected exit status ${status}, got ${run.status}:\n${run.log ?? run.stdout + run.stderr}`)
  return run
}

export const resultsOf = (run) =>
  JSON.parse(run.outputs ? readFileSync(run.outputs['results-file'], 'utf8') : run.stdout)
export const rulesOf = (results) => results.findings.map(({ rule, location }) => `${rule} ${location}`)
export const statusesOf = (results) => Object.fromEntries(results.locations.map(({ id, status }) => [id, status]))

export async function expectApplied(running, ids, status = 0) {
  const run = expectStatus(await running, status)
  expect(JSON.parse(run.outputs.applied)).toEqual(ids)
  return run
}
