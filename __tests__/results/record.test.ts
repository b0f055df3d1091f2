import { describe, expect, it } from '@jest/globals'
import {
  type PlanRecord,
  stamped,
  unacceptedFindings,
  withAcceptance,
  withEntries,
  withFailure,
  withPlan,
} from '../../src/results/record.js'
import { ids } from '../../src/common/lists.js'
import type { Result } from '../../src/results/result.js'
import {
  changed,
  deferred,
  failed,
  NEXT_HEAD,
  planned,
  PUBLISHED,
  recordOf,
  removed,
  risky,
  unchanged,
} from '../approval/fixtures.js'

const LATER = 200
const replan = (record: PlanRecord, ...results: Result[]): PlanRecord =>
  stamped(withPlan(record, planned(results)), LATER)
const openRules = ({ entries }: PlanRecord): string[] => entries.flatMap(unacceptedFindings).map(({ rule }) => rule)

describe('planning again', () => {
  it.each<[string, Result, Result, number]>([
    ['the same plan', changed('a'), changed('a'), PUBLISHED],
    ['an empty plan', changed('a'), unchanged('a'), PUBLISHED],
    ['a failure', changed('a'), failed('a'), PUBLISHED],
    ['another plan', changed('a'), changed('a', { fingerprint: 'second' }), LATER],
    ['the same plan for another state', changed('a'), changed('a', { state: 'other' }), LATER],
    ['changes after none', unchanged('a'), changed('a'), LATER],
    ['the first plan of a deferred location', deferred('a'), changed('a'), LATER],
    ['the first plan after a failure', failed('a'), changed('a'), LATER],
  ])('dates %s', (_, before, after, publishedAt) => {
    const [entry] = replan(withAcceptance(recordOf([before]), ['a'], 'ann'), after).entries
    expect(entry).toMatchObject({ status: after.status, publishedAt })
    expect(entry?.acceptedAfterMerge).toEqual(publishedAt === PUBLISHED ? ['ann'] : undefined)
  })

  it('keeps an acceptance only while the fingerprint and the finding stay', () => {
    const atRisk = risky('a', 'destroy-data')
    const accepted = withAcceptance(recordOf([atRisk]), ['a'])
    expect(openRules(replan(accepted, atRisk))).toEqual([])
    expect(openRules(replan(accepted, risky('a', 'destroy-data', 'local-state')))).toEqual(['local-state'])
    expect(openRules(replan(accepted, { ...atRisk, fingerprint: 'second' }))).toEqual(['destroy-data'])
    expect(openRules(replan(replan(accepted, changed('a')), atRisk))).toEqual(['destroy-data'])
  })

  it('keeps the id of an applied plan', () => {
    const applied = withEntries(recordOf([changed('a')]), ['a'], () => ({ status: 'applied' }))
    expect(replan(applied, unchanged('a'))).toEqual(applied)
  })

  it('with selectors keeps the other locations, their texts and the risks that span them', () => {
    const other = { ...risky('b', 'global-collision'), planKey: 'key', planText: 'text' }
    const whole = recordOf([risky('a', 'global-collision'), other, removed('old')])
    const partial = withPlan(whole, planned([changed('a')], { scope: ['a', 'b'] }))
    expect(partial).toMatchObject({ planId: whole.planId, texts: { key: 'text' } })
    expect(openRules(partial)).toEqual(['global-collision', 'global-collision', 'location-removed'])
    expect(openRules(replan(whole, changed('a'), changed('b')))).toEqual([])
  })

  it('says which locations were left out, and which nobody selected', () => {
    const record = recordOf([changed('a')], { scope: ['a', 'b', 'c'], leftOut: ['b'] })
    expect(record).toMatchObject({ leftOut: ['b'], unplanned: ['c'] })
  })
})

describe('a new head', () => {
  const accepted = withAcceptance(recordOf([risky('a', 'destroy-data'), changed('b')]), ['a'], 'ann')
  const before = { ...withEntries(accepted, ['b'], () => ({ unchecked: true })), appliedStates: ['state'] }

  it('replaces the record, though the plans are the same', () => {
    const after = withPlan(before, planned([risky('a', 'destroy-data')], { head: NEXT_HEAD, scope: ['a', 'b'] }))
    expect(after).toMatchObject({ publishedAt: undefined, unplanned: ['b'], appliedStates: ['state'] })
    expect(after.entries).toEqual([risky('a', 'destroy-data')])
  })

  it('remembers a health check that is due, even through a run that makes no plan', () => {
    const broken = withFailure(before, NEXT_HEAD, 'broken')
    expect(broken).toMatchObject({ head: NEXT_HEAD, failure: 'broken' })
    const after = withPlan(broken, planned([unchanged('a'), unchanged('b')], { head: NEXT_HEAD }))
    expect(ids(after.entries.filter(({ unchecked }) => unchecked))).toEqual(['b'])
    expect(after.failure).toBeUndefined()
  })
})
