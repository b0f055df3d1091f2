import {
  type ApplyRequest,
  differingFromReview,
  entriesInPlay,
  refusals,
  staleRecord,
  wrongPlanId,
} from '../../src/approval/gates.js'
import { ids } from '../../src/common/lists.js'
import type { RuleName } from '../../src/common/rules.js'
import { type PlanRecord, stamped, withAcceptance, withFailure, withPlan } from '../../src/results/record.js'
import { decodeRecord, encodeRecord } from '../../src/results/record-text.js'
import type { Result } from '../../src/results/result.js'
import { type Mark, withProgress } from '../../src/rollout/progress.js'
import { changed, failed, finding, planned, unchanged } from './fixtures.js'
import type { Review } from '../../src/approval/approvals.js'
import { readApprovalPolicy } from '../../src/approval/policy.js'

export const LOCATIONS = ['dev', 'stage', 'prod']
export const APPROVERS = ['ann', 'bob']

/** What a plan of a location would show right now. Without a fingerprint it shows no changes. */
export interface Truth {
  fingerprint?: string
  risks: RuleName[]
}

/** What people can see happen. It holds nothing of the record, so whoever listens judges independently. */
export interface Witness {
  shown(id: string, truth: Truth): void
  accepted(login: string, locations: string[]): void
  applied(id: string, truth: Truth, request: ApplyRequest): void
}

/** A pull request and a cloud, with the real record, gates and progress wired up as the commands wire them. */
export class World {
  head = 'commit-0'
  isMerged = false
  readonly reviews: Review[] = []
  readonly cloud = new Map<string, Truth>(LOCATIONS.map((id) => [id, { fingerprint: 'A', risks: [] }]))
  /** Every id that the comment has shown, the newest first. */
  readonly planIds: string[] = []
  private clock = 0
  private comment?: { body: string; storedAt: number }

  constructor(
    private readonly required: number,
    private readonly witness: Witness,
  ) {}

  now(): number {
    return ++this.clock
  }

  get record(): PlanRecord | undefined {
    const record = this.comment && decodeRecord(this.comment.body, [])
    return record && stamped(record, this.comment?.storedAt ?? NaN)
  }

  /** The store does not read a comment that someone else has edited. */
  edit(): void {
    this.comment = undefined
  }

  crash(): void {
    this.write(withFailure(this.record, this.head, 'The config is broken.'))
  }

  plan(selected: string[], failing?: string): void {
    this.write(this.replanned(this.record, selected, failing))
  }

  accept(login: string, planId: string): void {
    const { record } = this
    if (!record || [...staleRecord(record, { head: this.head }), ...wrongPlanId(planId, record)].length > 0) return
    const approver = this.isMerged && APPROVERS.includes(login) ? login : undefined
    this.witness.accepted(login, ids(record.entries))
    this.write(withAcceptance(record, ids(record.entries), approver))
  }

  /** `failing` gets half of its change, which leaves it another plan. */
  apply(request: ApplyRequest, failing?: string): void {
    const { record, head, required, reviews, isMerged } = this
    const policy = readApprovalPolicy(String(required))
    const people = { writers: [...APPROVERS, 'author'], eligible: () => APPROVERS, environmentApprovers: [] }
    if (!record || refusals(record, request, { head, policy, reviews, isMerged, ...people }).length > 0) return
    const fresh = request.selected.map((id) => this.resultOf(id))
    if (differingFromReview(fresh, record.entries).length > 0) return this.plan(request.selected)

    const accepted = request.acceptRisks ? ids(entriesInPlay(record, request.selected)) : []
    this.witness.accepted('author', accepted)
    const marks: Record<string, Mark> = {}
    const undone: string[] = []
    for (const { id, status } of fresh) {
      if (status === 'unchanged') marks[id] = { status }
      else if (undone.length > 0) marks[id] = { status: 'skipped' }
      else marks[id] = this.change(id, request, id === failing)
      if (['failed', 'skipped'].includes(marks[id].status)) undone.push(id)
    }
    const reviewed = withAcceptance(record, accepted)
    this.write(
      withProgress(undone.length > 0 ? this.replanned(reviewed, undone) : reviewed, { marks, isRunning: false }),
    )
  }

  private change(id: string, request: ApplyRequest, fails: boolean): Mark {
    const truth = this.truthOf(id)
    this.witness.applied(id, truth, request)
    this.cloud.set(id, fails ? { ...truth, fingerprint: `half of ${truth.fingerprint}` } : { risks: [] })
    return fails ? { status: 'failed', wasTouched: true } : { status: 'applied', wasTouched: true, wasApplied: true }
  }

  private replanned(record: PlanRecord | undefined, selected: string[], failing?: string): PlanRecord {
    for (const id of selected) if (id !== failing) this.witness.shown(id, this.truthOf(id))
    const results = selected.map((id) => (id === failing ? failed(id) : this.resultOf(id)))
    return withPlan(record, planned(results, { head: this.head, scope: LOCATIONS }))
  }

  private truthOf(id: string): Truth {
    return this.cloud.get(id) ?? { risks: [] }
  }

  private resultOf(id: string): Result {
    const { fingerprint, risks } = this.truthOf(id)
    const findings = risks.map((rule) => finding(rule, id))
    return fingerprint ? changed(id, { fingerprint, findings }) : unchanged(id, { findings })
  }

  private write(record: PlanRecord): void {
    this.comment = { body: encodeRecord(record, 'infra').header, storedAt: this.now() }
    if (record.planId !== this.planIds[0]) this.planIds.unshift(record.planId)
  }
}
