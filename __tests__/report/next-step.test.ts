import { describe, expect, it } from '@jest/globals'
import { parse } from 'yaml'
import { nextStep, remedyText } from '../../src/report/next-step.js'
import { BY_DISPATCH, triggersIn } from '../../src/report/triggers.js'
import { worstOf } from '../../src/results/result.js'
import { withRollout } from '../../src/rollout/progress.js'
import { changed, failed, planned, recordOf, risky } from '../approval/fixtures.js'
import { read } from '../docs/pages.js'

const triggersOf = (text) => triggersIn({ 'tf.yml': parse(text) }, (step) => step?.uses?.includes('/tf-regions@'))
const example = (name) => read(`examples/workflows/${name}.yml`)

it.each([
  ['pull_request', false],
  ['[pull_request, issue_comment]', true],
])('a workflow that only checks, on %s, takes an acceptance: %s', (events, acceptByComment) => {
  const text = `on: ${events}\njobs: { a: { steps: [{ uses: o/tf-regions@v1, with: { command: check } }] } }`
  expect(triggersOf(text)).toMatchObject({ acceptByComment })
})

const two = recordOf([changed('a', { planKey: 'k' }), changed('b', { planKey: 'k' })])
const after = (b, remaining = undefined) =>
  withRollout(two, {
    reviewed: two,
    progress: { marks: { a: { status: 'applied' }, ...(b && { b }) }, isRunning: false },
    remaining: remaining && planned([remaining], { scope: ['a', 'b'] }),
  })
const partialApply = { done: worstOf([{ verb: 'add', address: 'x' }]), failed: worstOf([]), notStarted: worstOf([]) }
const RECORDS = {
  planned: two,
  risky: recordOf([risky('a', 'destroy-data')]),
  retiring: recordOf([risky('a', 'destroy-data', 'retirement')]),
  'retiring beside a risk': recordOf([risky('a', 'retirement'), risky('b', 'destroy-data')]),
  'retiring a part': recordOf([{ ...risky('a', 'destroy-data', 'retirement'), byRegion: {} }]),
  unplanned: recordOf([failed('a')]),
  'one wave done': after(undefined),
  refused: after({ status: 'failed' }),
  'half applied': after({ status: 'failed', partialApply }, changed('b', { planKey: 'rest', fingerprint: 'rest' })),
  cancelled: after({ status: 'failed', partialApply }),
}
const FIX = 'Fix what blocks this, then'
const INSTEAD = 'To accept the risk instead,'

describe('the next step', () => {
  it.each([
    ['apply-by-comment', 'comment', 'planned', 'Approve, then comment `/terraform apply`.'],
    [
      'apply-by-comment',
      'comment',
      'retiring',
      'To accept the retirement, approve, then comment `/terraform apply --accept ID`.',
    ],
    [
      'apply-by-comment',
      'comment',
      'retiring beside a risk',
      `${FIX} push or comment \`/terraform plan\`. ${INSTEAD} approve, then comment \`/terraform apply --accept ID\`.`,
    ],
    [
      'apply-by-comment',
      'comment',
      'retiring a part',
      `${FIX} push or comment \`/terraform plan\`. ${INSTEAD} approve, then comment \`/terraform apply --accept ID\`.`,
    ],
    ['apply-by-comment', 'comment', 'refused', 'Fix the cause. To continue, comment `/terraform apply`.'],
    [
      'apply-by-comment',
      'comment',
      'half applied',
      'Fix the cause. To continue, approve the new plan, then comment `/terraform apply`.',
    ],
    [
      'apply-by-comment',
      'comment',
      'cancelled',
      'Fix the cause. To continue, comment `/terraform plan`, then approve the new plan, then comment `/terraform apply`.',
    ],
    ['apply-by-comment', 'plan-id', 'planned', 'To apply this, run the workflow `tf.yml` with `plan-id: ID`.'],
    ['fan-out', 'comment', 'planned', 'Approve, then comment `/terraform apply`.'],
    [
      'waves-as-jobs',
      'comment',
      'one wave done',
      'Later jobs of this run may apply the rest. If it ends before that, comment `/terraform apply`.',
    ],
    [
      'apply-by-dispatch',
      'comment',
      'planned',
      'Approve, then run the workflow `tf.yml` with `pull-request: 7` and `plan-id: ID`.',
    ],
    [
      'apply-by-dispatch',
      'comment',
      'unplanned',
      'Fix what failed, then push or run the workflow `tf.yml` with `pull-request: 7`.',
    ],
    [
      'apply-by-dispatch',
      'plan-id',
      'risky',
      `${FIX} plan again. ${INSTEAD} run the workflow \`tf.yml\` with \`plan-id: ID\` and \`accept-risks: ID\`.`,
    ],
    [
      'apply-after-merge',
      'merge',
      'risky',
      `${FIX} push or comment \`/terraform plan\`. ${INSTEAD} approve, then comment \`/terraform accept ID\`, then merge.`,
    ],
    ['apply-after-merge', 'merged', 'refused', 'Fix the cause. To continue, comment `/terraform apply`.'],
    [
      'apply-after-merge',
      'merged',
      'half applied',
      'Fix the cause. To continue, have an approver comment `/terraform accept ID`, then comment `/terraform apply`.',
    ],
    ['protected-environment', 'plan-id', 'planned', 'To apply this, approve the job `apply` of this run.'],
    [
      'protected-environment',
      'plan-id',
      'risky',
      `${FIX} plan again. ${INSTEAD} run the workflow \`tf.yml\` with \`accept-risks: ID\`.`,
    ],
    ['protected-environment', 'plan-id', 'half applied', 'Fix the cause. To continue, run the workflow `tf.yml`.'],
    [
      'protected-environment',
      'merged',
      'planned',
      'To apply this, run the workflow `tf.yml` on the default branch, and do as its summary says.',
    ],
  ])('in %s, by %s, when %s', (workflow, route, state, step) => {
    const found = triggersOf(example(workflow))
    const triggers = { ...found, dispatch: found.dispatch && { ...found.dispatch, pullRequest: '7' } }
    const situation = { route, needsApproval: true, triggers, isPartOfRollout: workflow === 'waves-as-jobs' }
    const record = RECORDS[state]
    expect(
      nextStep(record, situation).replace(/\b[0-9a-f]{8,}\b/g, (id) => (record.planId.startsWith(id) ? 'ID' : id)),
    ).toBe(step)
  })

  it('uses the names that the workflow gives its inputs', () => {
    const triggers = triggersOf(example('apply-by-dispatch').replaceAll('inputs.plan-id', 'inputs.which'))
    expect(nextStep(two, { route: 'plan-id', needsApproval: false, triggers })).toContain(`\`which: ${two.planId}\``)
  })

  it.each([
    ['only checks drift', example('drift')],
    ['is called by another', example('apply-by-dispatch').replace('workflow_dispatch', 'workflow_call')],
    ['is no workflow', 'jobs: [1, null]'],
  ])('learns nothing from a file that %s', (_, text) => {
    expect(triggersOf(text)).toBeUndefined()
  })
})

it.each([
  ['plan', undefined, 'For a new plan, comment `/terraform plan`.'],
  ['plan', BY_DISPATCH, 'For a new plan, run the workflow'],
  ['accept', undefined, 'If that is what you want, comment `/terraform apply --accept '],
  ['accept', BY_DISPATCH, '`accept-risks: '],
] as const)('words the remedy %s for the workflows that there are', (remedy, triggers, text) => {
  expect(remedyText(remedy, { route: 'comment', needsApproval: true, triggers }, RECORDS.risky)).toContain(text)
})
