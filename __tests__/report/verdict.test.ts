import { describe, expect, it } from '@jest/globals'
import { RULE_NAMES } from '../../src/common/rules.js'
import { commitStatuses, worstFindingLabel } from '../../src/report/checks.js'
import { nextStep } from '../../src/report/next-step.js'
import { verdictOf } from '../../src/report/verdict.js'
import { type PlanRecord, withAcceptance, withEntries, withFailure } from '../../src/results/record.js'
import { type Mark, withProgress } from '../../src/rollout/progress.js'
import { changed, deferred, failed, HEAD, recordOf, removed, risky, unchanged } from '../approval/fixtures.js'

const two = recordOf([changed('a'), changed('b')])
const clean = recordOf([unchanged('a')])
const atRisk = recordOf([risky('a', 'destroy-data')])
const APPLIED: Mark = { status: 'applied' }
const after = (record: PlanRecord, a: Mark, b: Mark, isRunning = false) =>
  withProgress(record, { marks: { a, b }, isRunning })

describe('the verdict, the statuses and the next step', () => {
  it.each<[string, PlanRecord, string, string]>([
    ['2 of 2 locations change', two, 'success pending', 'Approve, then comment `/terraform apply`.'],
    ['no changes in 1 location', clean, 'success success', 'Nothing is left to apply.'],
    ['nothing to plan', recordOf([]), 'success success', 'Nothing is left to apply.'],
    ['no plan could be made', withFailure(clean, HEAD, 'broken'), 'failure pending', 'Fix what failed'],
    ['1 of 2 locations failed', recordOf([failed('a'), unchanged('b')]), 'failure pending', 'Fix what failed'],
    ['1 of 1 location changes, 1 risk needs a decision', atRisk, 'failure pending', '/terraform apply --accept'],
    ['1 of 1 location changes', withAcceptance(atRisk, ['a']), 'success pending', '`/terraform apply`.'],
    [
      'no changes in 1 location, 1 risk needs a decision',
      recordOf([unchanged('a'), removed('old')]),
      'failure success',
      '/terraform accept',
    ],
    [
      '1 of 2 locations changes, 1 deferred',
      recordOf([changed('a'), deferred('b')]),
      'success pending',
      '/terraform apply',
    ],
    [
      'no changes in 1 location, 1 not planned',
      recordOf([unchanged('a')], { scope: ['a', 'b'] }),
      'pending pending',
      'plan the rest',
    ],
    [
      'no changes in 1 location, 1 awaiting a bake or health check',
      withEntries(clean, ['a'], () => ({ unchecked: true })),
      'success pending',
      '/terraform apply',
    ],
    ['2 of 2 locations applied', after(two, APPLIED, APPLIED), 'success success', 'Nothing is left to apply.'],
    [
      '1 of 2 locations failed, 1 still to apply',
      after(two, { status: 'failed' }, { status: 'skipped' }),
      'success failure',
      'To continue',
    ],
    [
      '1 of 2 locations failed, 1 of 2 locations applied',
      after(two, APPLIED, { status: 'failed', isStateUnsaved: true }),
      'failure failure',
      'Fix what failed',
    ],
    [
      '1 of 2 locations failed, 1 still to apply, 1 error',
      after(recordOf([changed('a'), risky('b', 'shared-state')]), { status: 'failed' }, { status: 'skipped' }),
      'failure failure',
      'Fix what failed',
    ],
  ])('agree on "%s"', (verdict, record, states, step) => {
    expect(verdictOf(record)).toBe(verdict)
    expect(
      commitStatuses(record, undefined)
        .map(({ state }) => state)
        .join(' '),
    ).toBe(states)
    expect(nextStep(record, { route: 'comment', needsApproval: true })).toContain(step)
  })

  it('ask for nothing while a rollout runs', () => {
    const running = after(two, APPLIED, { status: 'skipped' }, true)
    expect(verdictOf(running)).toBe('applying, 1 of 2 locations applied, 1 still to apply')
    expect(nextStep(running, { route: 'comment', needsApproval: true })).toBe('')
  })
})

describe('commit statuses', () => {
  it('have fixed names, and do not wait in a merge queue', () => {
    expect(commitStatuses(two, undefined).map(({ context }) => context)).toEqual([
      'tf-regions/plan',
      'tf-regions/apply',
    ])
    expect(commitStatuses(two, 'infra', true)).toEqual([
      { context: 'tf-regions/plan/infra', state: 'success', description: '2 of 2 locations change' },
      { context: 'tf-regions/apply/infra', state: 'failure', description: '2 locations left to apply' },
    ])
  })
})

describe('the label', () => {
  it('names the worst finding, if there is one', () => {
    const record = recordOf([risky('a', 'destroy', 'destroy-data'), risky('b', 'orphan-in-old-region')])
    expect(worstFindingLabel(record, undefined)).toBe('tf-regions: orphan-in-old-region')
    expect(worstFindingLabel(two, undefined)).toBeUndefined()
  })

  it('tells long names apart', () => {
    const labels = ['pay/infrastructure', 'web/infrastructure', 'infrastructure/a', 'infrastructure/b'].map((name) =>
      worstFindingLabel(atRisk, name),
    )
    expect(new Set(labels).size).toBe(4)
  })

  it("stays within GitHub's 50 characters", () => {
    const lengths = RULE_NAMES.map(
      (rule) => worstFindingLabel(recordOf([risky('a', rule)]), 'n'.repeat(99))?.length ?? NaN,
    )
    expect(Math.max(...lengths)).toBeLessThanOrEqual(50)
  })
})
