import { describe, expect, it } from '@jest/globals'
import { type ApplyRequest, differingFromReview, planIdRefusals, refusals } from '../../src/approval/gates.js'
import { type Review, standingVerdicts } from '../../src/approval/approvals.js'
import { readApprovalPolicy } from '../../src/approval/policy.js'
import { ids } from '../../src/common/lists.js'
import { type PlanRecord, stamped, withAcceptance, withFailure, withPlan } from '../../src/results/record.js'
import type { Result } from '../../src/results/result.js'
import {
  changed,
  deferred,
  failed,
  finding,
  HEAD,
  NEXT_HEAD,
  planned,
  PUBLISHED,
  recordOf,
  removed,
  risky,
  unchanged,
} from './fixtures.js'

const review = (login: string, state = 'APPROVED', more: Partial<Review> = {}): Review => ({
  login,
  state,
  submittedAt: PUBLISHED + 1,
  commit: HEAD,
  ...more,
})

/** Left alone, this is an apply of `a` that Ann has approved. */
function answer(record: PlanRecord, request: Partial<ApplyRequest> = {}, { required = 1, ...facts } = {}): string {
  return refusals(
    record,
    { selected: ['a'], askedAt: 1000, ...request },
    {
      head: HEAD,
      policy: readApprovalPolicy(String(required)),
      reviews: [review('ann')],
      writers: ['ann', 'bob', 'author'],
      eligible: () => ['ann', 'bob'],
      environmentApprovers: [],
      isMerged: false,
      ...facts,
    },
  ).join('\n')
}

const record = recordOf([changed('a'), changed('b')])

describe('the record', () => {
  it('must be for the current head', () => {
    expect(answer(record)).toBe('')
    expect(answer(record, {}, { head: NEXT_HEAD })).toContain(
      'The plan is for `9c1d2e7`, but the head is now `bbbbbbb`.',
    )
  })

  it('must not be followed by a run that made no plan', () => {
    expect(answer(withFailure(record, HEAD, 'broken'))).toContain('The last run made no plan.')
  })

  it('must hold a plan for each selected location, and only for those', () => {
    const partial = recordOf([changed('a'), failed('b'), deferred('c')])
    expect(answer(partial, { selected: ['a', 'b', 'c', 'd'] })).toContain('There is no plan for `b` and `d`.')
    expect(answer(partial, { selected: ['a', 'c'] })).toBe('')
  })

  it('approves nothing before GitHub has stored it', () => {
    expect(answer(withPlan(undefined, planned([changed('a')])))).toContain('0 of 1 required approval')
  })
})

describe('approvals', () => {
  it.each<[string, Partial<ApprovalFacts>, string]>([
    ['nobody', { reviews: [] }, 'If you work alone, set `required-approvals: 0`.'],
    ['the author', { reviews: [review('author')] }, 'by `author` does not count: it takes write access'],
    ['a stranger', { reviews: [review('eve')] }, 'by `eve` does not count'],
    [
      'one as old as the plan',
      { reviews: [review('ann', 'APPROVED', { submittedAt: PUBLISHED })] },
      'older than the plan',
    ],
    ['one of another commit', { reviews: [review('ann', 'APPROVED', { commit: NEXT_HEAD })] }, 'older than the plan'],
    ['a dismissed one', { reviews: [review('ann', 'DISMISSED')] }, '0 of 1'],
    [
      'one person twice',
      { required: 2, reviews: [review('ann'), review('ann')], environmentApprovers: ['ann'] },
      '1 of 2',
    ],
    ["the author's for an environment", { reviews: [], environmentApprovers: ['author'] }, '0 of 1'],
    [
      'one beside an objection',
      { reviews: [review('ann'), review('bob', 'CHANGES_REQUESTED')] },
      '`bob` requested changes.',
    ],
    [
      'an objection where none is required',
      { required: 0, reviews: [review('bob', 'CHANGES_REQUESTED')] },
      'requested changes',
    ],
    ['none after the merge', { reviews: [], isMerged: true }, `/terraform accept ${record.planId.slice(0, 8)}`],
  ])('refuses %s', (_, facts, words) => {
    expect(answer(record, {}, facts)).toContain(words)
  })

  it('lets only the objector withdraw an objection after the merge', () => {
    const facts = { isMerged: true, reviews: [review('bob', 'CHANGES_REQUESTED')] }
    const acceptedBy = (login: string) => withAcceptance(record, ids(record.entries), login)
    expect(answer(acceptedBy('ann'), {}, facts)).toContain('`bob` requested changes. Reviews are closed')
    expect(answer(acceptedBy('bob'), {}, facts)).toBe('')
  })

  it.each<[string, Partial<ApprovalFacts>]>([
    ['none where none is required', { required: 0, reviews: [] }],
    ['two people', { required: 2, reviews: [review('ann'), review('bob')] }],
    ['a review and an environment', { required: 2, environmentApprovers: ['bob'] }],
    ["one beside a stranger's objection", { reviews: [review('ann'), review('eve', 'CHANGES_REQUESTED')] }],
    ['one that replaces an objection', { reviews: [review('ann', 'CHANGES_REQUESTED'), review('ann')] }],
  ])('lets through %s', (_, facts) => {
    expect(answer(record, {}, facts)).toBe('')
  })

  it('stay with the locations whose plans stay', () => {
    const later = stamped(withPlan(record, planned([changed('a'), changed('b', { fingerprint: 'second' })])), 200)
    expect(answer(later)).toBe('')
    expect(answer(later, { selected: ['a', 'b'] })).toContain('older than the plan')
  })

  it('include an acceptance only once the pull request is merged', () => {
    const accepted = withAcceptance(record, ['a'], 'bob')
    expect(answer(accepted, { askedAt: undefined }, { reviews: [], isMerged: true })).toBe('')
    expect(answer(accepted, { selected: ['a', 'b'] }, { reviews: [], isMerged: true })).toContain('0 of 1')
    expect(answer(accepted, {}, { reviews: [] })).toContain('0 of 1')
  })

  it.each([
    [['APPROVED', 'COMMENTED', 'PENDING'], ['APPROVED']],
    [['APPROVED', 'CHANGES_REQUESTED', 'COMMENTED'], ['CHANGES_REQUESTED']],
    [['APPROVED', 'DISMISSED'], []],
    [['DISMISSED', 'APPROVED'], ['APPROVED']],
  ])('after %j stand at %j', (states, standing) => {
    expect(standingVerdicts(states.map((state) => review('ann', state))).map(({ state }) => state)).toEqual(standing)
  })
})

describe('the command', () => {
  it.each([PUBLISHED, undefined])('that was given at %s must name the plan', (askedAt) => {
    expect(answer(record, { askedAt })).toContain('The request is not later than the plan.')
    expect(answer(record, { askedAt, planId: record.planId.slice(0, 8).toUpperCase() })).toBe('')
  })

  it.each<[Partial<ApplyRequest>, string]>([
    [{ planId: record.planId.slice(0, 7) }, 'is too short'],
    [{ planId: '' }, 'is too short'],
    [{ planId: `${record.planId}0` }, 'is not the current plan'],
    [{ planId: record.planId, acceptRisks: 'ffffffff' }, '`ffffffff` is not the current plan'],
  ])('is refused with %j', (request, words) => {
    expect(answer(record, request)).toContain(words)
  })
})

describe('findings', () => {
  const atRisk = recordOf([risky('a', 'destroy-data'), risky('b', 'destroy'), risky('c', 'shared-state')])

  it('block until they are accepted, which naming the plan does not do', () => {
    expect(answer(atRisk, { planId: atRisk.planId })).toContain('1 blocking finding (`destroy-data`) must be accepted')
    expect(answer(atRisk, { acceptRisks: atRisk.planId })).toBe('')
    expect(answer(withAcceptance(atRisk, ['a']))).toBe('')
  })

  it('do not block as warnings, or from a location that is not selected', () => {
    expect(answer(atRisk, { selected: ['b'] })).toBe('')
  })

  it('cannot be accepted as errors', () => {
    expect(answer(atRisk, { selected: ['c'], acceptRisks: atRisk.planId })).toContain('cannot be accepted')
  })

  it('of a state that left the matrix block every selection', () => {
    expect(answer(recordOf([changed('a'), removed('old')]))).toContain('`location-removed`')
  })

  it('need their approval even when accepted', () => {
    expect(answer(atRisk, { acceptRisks: atRisk.planId }, { reviews: [] })).toContain('0 of 1')
  })
})

describe('the fresh plan', () => {
  it.each<[string, Result, Result, boolean]>([
    ['is the same', changed('a'), changed('a'), true],
    ['is empty', unchanged('a'), changed('a'), true],
    ['has a new warning', risky('a', 'destroy'), changed('a'), true],
    ['has lost a risk', changed('a'), risky('a', 'destroy-data'), true],
    ['was deferred, and so is not applied', changed('a'), deferred('a'), true],
    ['is of a removed state that was shown', removed('a'), removed('a'), true],
    ['has another fingerprint', changed('a', { fingerprint: 'second' }), changed('a'), false],
    ['was empty', changed('a'), unchanged('a'), false],
    ['is for another state', changed('a', { state: 'other' }), changed('a'), false],
    ['has a new risk', risky('a', 'unmerged-apply'), changed('a'), false],
    ['is empty with a new risk', unchanged('a', { findings: [finding('state-changed', 'a')] }), changed('a'), false],
    ['has an error', risky('a', 'shared-state'), risky('a', 'shared-state'), false],
    ['failed', failed('a'), changed('a'), false],
    ['is deferred now', deferred('a'), changed('a'), false],
    ['was never shown', changed('a'), changed('b'), false],
    ['is of a removed state that was not shown', removed('a'), changed('b'), false],
  ])('%s', (_, fresh, reviewed, passes) => {
    expect(differingFromReview([fresh], [reviewed])).toEqual(passes ? [] : ['a'])
  })
})

describe('without a pull request', () => {
  const id = '3f9a12c47b01d5e8a6c2947f10b3e6d2'

  it.each<[Result, Pick<ApplyRequest, 'planId' | 'acceptRisks'>]>([
    [changed('a'), { planId: id.toUpperCase() }],
    [risky('a', 'destroy-data'), { planId: id, acceptRisks: id }],
  ])('the whole id approves (%#)', (fresh, request) => {
    expect(planIdRefusals([fresh], id, request)).toEqual([])
  })

  it.each<[string, Result, Pick<ApplyRequest, 'planId' | 'acceptRisks'>]>([
    ['Review this plan', changed('a'), {}],
    ['Review this plan', changed('a'), { acceptRisks: id }],
    ['all 32 digits', changed('a'), { planId: id.slice(0, 8) }],
    ['their plans differ', changed('a'), { planId: 'f'.repeat(32) }],
    ['as `accept-risks` too', risky('a', 'destroy-data'), { planId: id }],
    ['Review this plan', risky('a', 'destroy-data'), { planId: id, acceptRisks: '' }],
    ['`a` cannot be planned', failed('a'), { planId: id }],
    ['`a` cannot be planned', risky('a', 'shared-state'), { planId: id, acceptRisks: id }],
  ])('a refusal says "%s" (%#)', (words, fresh, request) => {
    expect(planIdRefusals([fresh], id, request).join()).toContain(words)
  })
})
