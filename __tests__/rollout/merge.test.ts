import { expect, it } from '@jest/globals'
import { unacceptedFindings, withAcceptance, withPlan } from '../../src/results/record.js'
import { unplanned } from '../../src/results/result.js'
import { withRollout } from '../../src/rollout/progress.js'

const risk = (key) => ({
  rule: 'retirement',
  level: 'blocking',
  location: 'a',
  key,
  addresses: [],
  headline: '',
  detail: '',
  fix: '',
})
const recordOf = (fingerprint, findings = [], previous = undefined, head = 'head') =>
  withPlan(previous, {
    head,
    results: [{ ...unplanned('a', 'state', 'changes'), fingerprint, findings }],
    scope: ['a'],
    leftOut: [],
    notes: [],
  })
const progress = {
  isRunning: false,
  marks: { a: { status: 'applied', wasTouched: true, wasApplied: true, unchecked: true } },
}

it.each([
  ['the reviewed plan', recordOf('reviewed'), 'applied'],
  ['nothing that can be trusted', undefined, 'applied'],
  ['a plan that appeared during the rollout', recordOf('newer'), 'changes'],
  ["a newer commit's plan", recordOf('reviewed', [], undefined, 'newer head'), 'changes'],
])('marks a location by what the comment holds: %s', (_, stored, status) => {
  const merged = withRollout(stored, { reviewed: recordOf('reviewed'), progress })
  expect(merged.entries).toMatchObject([{ status, unchecked: true }])
  expect(merged.appliedStates).toHaveLength(1)
})

it('carries over what this run accepted, and nothing else', () => {
  const reviewed = withAcceptance(recordOf('same', [risk('seen')]), ['a'])
  const [entry] = withRollout(recordOf('same', [risk('seen'), risk('new')]), { reviewed, progress }).entries
  expect(unacceptedFindings(entry).map(({ key }) => key)).toEqual(['new'])
})
