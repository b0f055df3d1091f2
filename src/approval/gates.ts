import { byId, ids, unique } from '../common/lists.js'
import { code, codeList, plural, shortCommit, shortId } from '../common/words.js'
import { type Entry, hasNoNewRisk, type PlanRecord, unacceptedFindings } from '../results/record.js'
import { hasError, hasWorkLeft, isBroken, type Summary } from '../results/result.js'
import type { Finding } from '../risks/finding.js'
import { type ApprovalFacts, approvalRefusals, lastPublished } from './approvals.js'

const SHORTEST_ID_PREFIX = 8

export interface ApplyRequest {
  /** The locations to apply. */
  selected: string[]
  planId?: string
  acceptRisks?: string
  /** GitHub's clock, in milliseconds. Absent when it cannot be known. */
  askedAt?: number
}

function namesPlan(given: string | undefined, planId: string): boolean {
  return given !== undefined && given.length >= SHORTEST_ID_PREFIX && planId.startsWith(given.toLowerCase())
}

export function wrongPlanId(given: string | undefined, record: PlanRecord): string[] {
  if (given === undefined || namesPlan(given, record.planId)) return []
  const cause =
    given.length < SHORTEST_ID_PREFIX
      ? `is too short: give at least ${SHORTEST_ID_PREFIX} digits`
      : 'is not the current plan'
  return [`${code(given)} ${cause}. Read the plan comment again; its id is ${code(shortId(record.planId))}.`]
}

export function staleRecord(
  record: PlanRecord,
  { head, baseBranch }: Pick<ApprovalFacts, 'head' | 'baseBranch'>,
): string[] {
  if (record.head !== head) {
    return [`The plan is for ${code(shortCommit(record.head))}, but the head is now ${code(shortCommit(head))}.`]
  }
  if (record.baseBranch !== undefined && record.baseBranch !== baseBranch) {
    return [`The plan is for a merge into ${code(record.baseBranch)}, but the base is now ${code(baseBranch)}.`]
  }
  return record.failure === undefined ? [] : ['The last run made no plan. Fix what the plan comment names.']
}

/** The selected entries, and the states that left the matrix: those risks belong to every selection. */
export function entriesInPlay(record: PlanRecord, selected: readonly string[]): Entry[] {
  const wanted = new Set(selected)
  return record.entries.filter(({ id, absent }) => absent || wanted.has(id))
}

/** Every reason why the record does not allow this apply. Empty when it does. */
export function refusals(record: PlanRecord, request: ApplyRequest, facts: ApprovalFacts): string[] {
  const stale = staleRecord(record, facts)
  if (stale.length > 0) return stale
  const wrongIds = unique([...wrongPlanId(request.planId, record), ...wrongPlanId(request.acceptRisks, record)])
  if (wrongIds.length > 0) return wrongIds

  const entries = entriesInPlay(record, request.selected)
  const error = entries.flatMap(({ findings }) => findings).find(({ level }) => level === 'error')
  if (error) return [`${error.headline} An error (${code(error.rule)}) cannot be accepted. ${error.fix}`]
  const unplanned = withoutPlan(record, request)
  if (unplanned.length > 0)
    return [`There is no plan for ${codeList(unplanned)}. Get one, or name only the other locations.`]
  return [
    ...approvalRefusals(record, entries, facts),
    ...earlyCommand(record, entries, request, facts),
    ...riskRefusals(record, entries, request),
  ]
}

function withoutPlan(record: PlanRecord, { selected }: ApplyRequest): string[] {
  const known = byId(record.entries)
  return selected.filter((id) => {
    const entry = known.get(id)
    return !entry || (entry.fingerprint === undefined && entry.status !== 'deferred' && entry.paused === undefined)
  })
}

/** What gets a refused request further. How to ask for that depends on the workflows, so report/ words it. */
export function remedyFor(record: PlanRecord, request: ApplyRequest): 'plan' | 'accept' | undefined {
  const entries = entriesInPlay(record, request.selected)
  if (entries.some(hasError) || withoutPlan(record, request).length > 0) return 'plan'
  return riskRefusals(record, entries, request).length > 0 ? 'accept' : undefined
}

/** A command that was given before the plan was there cannot have meant it. */
function earlyCommand(record: PlanRecord, entries: Entry[], request: ApplyRequest, facts: ApprovalFacts): string[] {
  if (namesPlan(request.planId ?? request.acceptRisks, record.planId)) return []
  const unconfirmed = entries.filter(({ acceptedAfterMerge }) => !(facts.isMerged && acceptedAfterMerge?.length))
  if (request.askedAt !== undefined && request.askedAt > lastPublished(record, unconfirmed)) return []
  if (entries.length > 0 && unconfirmed.length === 0) return []
  return [
    `The request is not later than the plan. Read the plan, then ask again or name its id, ${code(shortId(record.planId))}.`,
  ]
}

function riskRefusals(record: PlanRecord, entries: Entry[], request: ApplyRequest): string[] {
  const open = entries.flatMap(unacceptedFindings)
  if (open.length === 0 || namesPlan(request.acceptRisks, record.planId)) return []
  return [mustBeAccepted(open)]
}

const mustBeAccepted = (open: Finding[]): string =>
  `${plural(open.length, 'blocking finding')} (${codeList(unique(open.map(({ rule }) => rule)))}) must be accepted first.`

/** Gate 6: the plan is the reviewed one, or it is nothing. Either way it brings no risk that was not reviewed. */
export function isAsReviewed(fresh: Summary, reviewed: Summary | undefined): boolean {
  if (!reviewed || isBroken(fresh) || !hasNoNewRisk(fresh, reviewed)) return false
  if (fresh.absent || (fresh.paused !== undefined && reviewed.paused !== undefined)) return true
  return (
    fresh.state === reviewed.state &&
    (fresh.status === 'unchanged' || (fresh.status === 'changes' && fresh.fingerprint === reviewed.fingerprint))
  )
}

/** A reviewed change is gone, and neither the record nor the state shows that anyone applied it. */
export function hasVanished(fresh: Summary, reviewed: (Summary & Pick<Entry, 'unchecked'>) | undefined): boolean {
  if (fresh.status !== 'unchanged' || !reviewed || !hasWorkLeft(reviewed) || reviewed.planKey === undefined)
    return false
  const hasMoved = reviewed.serial !== undefined && fresh.serial !== reviewed.serial
  return !hasMoved && !(reviewed.status === 'failed' && reviewed.unchecked)
}

export const VANISHED =
  "Its reviewed changes are gone from its plan, but its state shows no apply. Check that this job has the plan job's variables, and builds its files from the pull request's code. If they are no longer needed, plan again."

/** The ids that fail gate 6. A deferred location is exempt, because it is not applied. */
export function differingFromReview(fresh: readonly Summary[], reviewed: readonly Summary[]): string[] {
  const known = byId(reviewed)
  const isExempt = ({ id }: Summary): boolean => known.get(id)?.status === 'deferred'
  return ids(fresh.filter((summary) => !isExempt(summary) && !isAsReviewed(summary, known.get(summary.id))))
}

/** Without a pull request the whole id is the approval. */
export function planIdRefusals(
  fresh: readonly Summary[],
  planId: string,
  request: Pick<ApplyRequest, 'planId' | 'acceptRisks'>,
): string[] {
  const broken = fresh.filter(isBroken)
  if (broken.length > 0)
    return [`${codeList(ids(broken))} cannot be planned. Fix that, or select only the other locations.`]
  const wrong = [request.planId, request.acceptRisks].find(
    (given) => given !== undefined && given.toLowerCase() !== planId,
  )
  if (wrong !== undefined || request.planId === undefined) {
    if (wrong && planId.startsWith(wrong)) return [`Without a pull request all 32 digits are needed: ${code(planId)}.`]
    return [
      `The plan is now ${code(planId)}, not ${code(wrong ?? '')}. The commit, the selected locations or their plans differ. Review this plan, and apply it by its id.`,
    ]
  }
  const blocking = fresh.flatMap(({ findings }) => findings.filter(({ level }) => level === 'blocking'))
  if (blocking.length === 0 || request.acceptRisks !== undefined) return []
  return [`${mustBeAccepted(blocking)} If that is what you want, give ${code(planId)} as \`accept-risks\` too.`]
}
