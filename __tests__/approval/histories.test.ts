import { describe, expect, it } from '@jest/globals'
import fc from 'fast-check'
import type { ApplyRequest } from '../../src/approval/gates.js'
import type { RuleName } from '../../src/common/rules.js'
import { commitStatuses } from '../../src/report/checks.js'
import { APPROVERS, LOCATIONS, type Truth, type Witness, World } from './world.js'

/** The plan of one location that is on show, and what people have said since it appeared. */
interface Showing extends Truth {
  since: number
  acceptedRisks: RuleName[]
  acceptedAfterMerge: Set<string>
}

/** The rules of the design, kept by watching what people see and do. It never reads the record. */
class Auditor implements Witness {
  readonly world: World
  readonly violations: string[] = []
  readonly applies: Truth[] = []
  private readonly showing = new Map<string, Showing>()
  private readonly verdicts = new Map<string, { state: string; at: number }>()

  constructor(private readonly required: number) {
    this.world = new World(required, this)
  }

  /** After a push or an edit, nothing that was on show counts. */
  forget(): void {
    this.showing.clear()
  }

  review(login: string, state: string): void {
    if (this.world.isMerged) return
    const at = this.world.now()
    this.world.reviews.push({ login, state, submittedAt: at })
    if (state !== 'COMMENTED') this.verdicts.set(login, { state, at })
  }

  dismiss(login: string): void {
    const review = this.world.reviews.findLast((given) => given.login === login && given.state !== 'COMMENTED')
    if (review) review.state = 'DISMISSED'
    this.verdicts.delete(login)
  }

  shown(id: string, truth: Truth): void {
    const old = this.showing.get(id)
    // An empty plan puts nothing new before the reviewers.
    if (!truth.fingerprint) return
    if (old?.fingerprint === truth.fingerprint) old.risks = truth.risks
    else this.showing.set(id, { ...truth, since: this.world.now(), acceptedRisks: [], acceptedAfterMerge: new Set() })
  }

  accepted(login: string, locations: string[]): void {
    for (const shown of locations.flatMap((id) => this.showing.get(id) ?? [])) {
      shown.acceptedRisks.push(...shown.risks)
      if (this.world.isMerged) shown.acceptedAfterMerge.add(login)
    }
  }

  applied(id: string, truth: Truth, { askedAt = 0, planId, acceptRisks }: ApplyRequest): void {
    this.applies.push(truth)
    const shown = this.showing.get(id)
    if (!shown || shown.fingerprint !== truth.fingerprint) return void this.violations.push(`${id} was not on show`)
    const approves = (login: string): boolean => {
      const verdict = this.verdicts.get(login)
      return (verdict?.state === 'APPROVED' && verdict.at > shown.since) || shown.acceptedAfterMerge.has(login)
    }
    const wasNamed = (planId ?? acceptRisks) === this.world.planIds[0] || shown.acceptedAfterMerge.size > 0
    const rules = {
      'has its approvals': APPROVERS.filter(approves).length >= this.required,
      'has no objector': APPROVERS.every((login) => this.verdicts.get(login)?.state !== 'CHANGES_REQUESTED'),
      'has its risks accepted': truth.risks.every((rule) => shown.acceptedRisks.includes(rule)),
      'has no error': !truth.risks.includes('shared-state'),
      'was meant by the command': askedAt > shown.since || wasNamed,
    }
    for (const [rule, holds] of Object.entries(rules)) if (!holds) this.violations.push(`not so: ${id} ${rule}`)
  }
}

const location = fc.constantFrom(...LOCATIONS)
const sometimes = <Value>(value: fc.Arbitrary<Value>) =>
  fc.oneof({ weight: 3, arbitrary: fc.constant(undefined) }, { weight: 1, arbitrary: value })
const selected = fc.oneof(fc.constant(LOCATIONS), fc.subarray(LOCATIONS, { minLength: 1 }))
const login = fc.constantFrom(...APPROVERS, 'author', 'stranger')
/** How many ids back the one that a command names is. */
const idAge = fc.constantFrom(0, 0, 0, 1, 2)
const kind = <Kind extends string>(name: Kind) => fc.constant(name)
const weighted = <Value>(weight: number, arbitrary: fc.Arbitrary<Value>) => ({ weight, arbitrary })

const event = fc.oneof(
  weighted(2, fc.record({ kind: fc.constantFrom('push', 'push', 'edit', 'crash', 'merge') })),
  weighted(5, fc.record({ kind: kind('plan'), selected, failing: sometimes(location) })),
  weighted(5, fc.record({ kind: kind('approve'), logins: fc.subarray([...APPROVERS], { minLength: 1 }) })),
  weighted(
    2,
    fc.record({ kind: kind('review'), login, state: fc.constantFrom('APPROVED', 'CHANGES_REQUESTED', 'COMMENTED') }),
  ),
  weighted(1, fc.record({ kind: kind('dismiss'), login })),
  weighted(2, fc.record({ kind: kind('accept'), login, idAge })),
  weighted(
    5,
    fc.record({
      kind: kind('drift'),
      location,
      fingerprint: fc.constantFrom('A', 'A', 'B', undefined),
      risks: fc.oneof(
        weighted(9, fc.subarray<RuleName>(['destroy-data', 'unmerged-apply'])),
        weighted(1, fc.constant<RuleName[]>(['shared-state'])),
      ),
    }),
  ),
  weighted(
    9,
    fc.record({
      kind: kind('apply'),
      selected,
      failing: sometimes(location),
      acceptAge: fc.option(idAge, { nil: undefined, freq: 2 }),
      waited: sometimes(fc.nat(12)),
    }),
  ),
)
type Event = typeof event extends fc.Arbitrary<infer Value> ? Value : never

function play(required: number, events: Event[]): Auditor {
  const auditor = new Auditor(required)
  const { world } = auditor
  const idOf = (age: number): string => world.planIds[age] ?? 'f'.repeat(32)
  world.plan(LOCATIONS)
  for (const next of events) {
    if (next.kind === 'push' && !world.isMerged) {
      world.head = `commit-${world.now()}`
      auditor.forget()
    } else if (next.kind === 'edit') {
      world.edit()
      auditor.forget()
    } else if (next.kind === 'crash') world.crash()
    else if (next.kind === 'merge') world.isMerged = true
    else if (next.kind === 'plan') world.plan(next.selected, next.failing)
    else if (next.kind === 'approve') next.logins.forEach((approver) => auditor.review(approver, 'APPROVED'))
    else if (next.kind === 'review') auditor.review(next.login, next.state)
    else if (next.kind === 'dismiss') auditor.dismiss(next.login)
    else if (next.kind === 'accept') world.accept(next.login, idOf(next.idAge))
    else if (next.kind === 'drift') world.cloud.set(next.location, { fingerprint: next.fingerprint, risks: next.risks })
    else if (next.kind === 'apply') {
      const acceptRisks = next.acceptAge === undefined ? undefined : idOf(next.acceptAge)
      world.apply({ selected: next.selected, acceptRisks, askedAt: world.now() - (next.waited ?? 0) }, next.failing)
    }
  }
  return auditor
}

const history = fc.tuple(fc.constantFrom(0, 1, 1, 2), fc.array(event, { minLength: 15, maxLength: 50, size: 'max' }))

describe('any history of a pull request', () => {
  it('applies only the very plan that was approved, with its risks accepted', () => {
    const applies: Truth[] = []
    const afterApproval: Truth[] = []
    fc.assert(
      fc.property(history, ([required, events]) => {
        const auditor = play(required, events)
        expect(auditor.violations).toEqual([])
        applies.push(...auditor.applies)
        if (required > 0) afterApproval.push(...auditor.applies)
      }),
      { numRuns: 400 },
    )
    // Gates that refused everything would pass the property too.
    expect(afterApproval.length).toBeGreaterThan(200)
    expect(applies.filter(({ risks }) => risks.length > 0).length).toBeGreaterThan(30)
    expect(applies.filter(({ fingerprint }) => fingerprint?.startsWith('half')).length).toBeGreaterThan(10)
  })

  it('can be finished by an honest team in one round of plan, approve and apply', () => {
    fc.assert(
      fc.property(history, ([required, events]) => {
        const auditor = play(required, events)
        const { world } = auditor
        for (const [id, truth] of world.cloud)
          world.cloud.set(id, { ...truth, risks: truth.risks.filter((rule) => rule !== 'shared-state') })

        world.plan(LOCATIONS)
        const [planId = ''] = world.planIds
        for (const person of [...APPROVERS, 'author']) auditor.dismiss(person)
        for (const approver of APPROVERS) {
          if (world.isMerged) world.accept(approver, planId)
          else auditor.review(approver, 'APPROVED')
        }
        world.apply({ selected: LOCATIONS, acceptRisks: planId, askedAt: world.now() })

        expect(auditor.violations).toEqual([])
        expect([...world.cloud.values()].filter(({ fingerprint }) => fingerprint)).toEqual([])
        const { record } = world
        expect(record && commitStatuses(record, undefined).map(({ state }) => state)).toEqual(['success', 'success'])
      }),
      { numRuns: 100 },
    )
  })
})
