import { createHash } from 'node:crypto'
import { ids } from '../../src/common/lists.js'
import { RULE_LEVELS, type RuleName } from '../../src/common/rules.js'
import { code } from '../../src/common/words.js'
import { countChanges } from '../../src/plan/counts.js'
import { type Planned, type PlanRecord, stamped, withPlan } from '../../src/results/record.js'
import { present, type Result, unplanned } from '../../src/results/result.js'
import type { Finding } from '../../src/risks/finding.js'

export const HEAD = '9c1d2e7'.padEnd(40, '0')
export const NEXT_HEAD = 'b'.repeat(40)
export const PUBLISHED = 100

export function finding(rule: RuleName, location: string, more: Partial<Finding> = {}): Finding {
  return {
    rule,
    level: RULE_LEVELS[rule],
    location,
    key: rule,
    addresses: ['aws_sqs_queue.jobs'],
    headline: `${code(location)} is at risk.`,
    detail: 'This is why.',
    fix: 'Do this instead.',
    ...more,
  }
}

export function changed(id: string, more: Partial<Result> = {}): Result {
  return { ...unplanned(id, id, 'changes'), fingerprint: 'first', counts: { ...countChanges(), create: 1 }, ...more }
}

export function unchanged(id: string, more: Partial<Result> = {}): Result {
  return { ...unplanned(id, id, 'unchanged'), fingerprint: 'of nothing', ...more }
}

export function failed(id: string, more: Partial<Result> = {}): Result {
  return { ...unplanned(id, id, 'failed'), error: 'Error: AccessDenied', ...more }
}

export const deferred = (id: string): Result => unplanned(id, id, 'deferred')

export const risky = (id: string, ...rules: RuleName[]): Result =>
  changed(id, { findings: rules.map((rule) => finding(rule, id)) })

/** A state that has left the matrix. */
export const removed = (id: string): Result => ({
  ...unplanned(id, id, 'unchanged'),
  absent: true,
  findings: [finding('location-removed', id)],
})

export function planned(results: Result[], more: Partial<Planned> = {}): Planned {
  return { head: HEAD, results, scope: ids(present(results)), leftOut: [], notes: [], ...more }
}

/** A first plan, as it is read back from GitHub. */
export function recordOf(results: Result[], more: Partial<Planned> = {}): PlanRecord {
  return stamped(withPlan(undefined, planned(results, more)), PUBLISHED)
}

/** Text that does not compress, and is the same in every run. */
export function noise(seed: string, length: number): string {
  return createHash('shake256', { outputLength: length }).update(seed).digest('base64url').slice(0, length)
}
