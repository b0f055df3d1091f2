// Gate 4: whether the people who must have approved this plan have.
import { groupsOf, ids, unique } from '../common/lists.js'
import { code, codeList, plural, shortId } from '../common/words.js'
import type { Entry, PlanRecord } from '../results/record.js'
import { type ApprovalPolicy, type Demand, demandsOn, isByPlace } from './policy.js'

export interface Review {
  login: string
  state: string
  /** GitHub's clock, in milliseconds. */
  submittedAt: number
  commit?: string
}

/** Each reviewer's standing verdict. A comment changes none, and a dismissal does not bring an older one back. */
export function standingVerdicts(reviews: readonly Review[]): Review[] {
  const latest = new Map<string, Review>()
  for (const review of reviews) {
    if (review.state !== 'COMMENTED' && review.state !== 'PENDING') latest.set(review.login, review)
  }
  return [...latest.values()].filter(({ state }) => state === 'APPROVED' || state === 'CHANGES_REQUESTED')
}

export interface ApprovalFacts {
  head: string
  baseBranch: string
  policy: ApprovalPolicy
  /** Oldest first. */
  reviews: Review[]
  /** People with write access. Their requests for changes stand. */
  writers: string[]
  /** The writers who may approve for one list of `approvers`: on it, and not the author. */
  eligible: (approvers: string[]) => string[]
  /** Who approved this run's environment. Empty unless the run names a plan id. */
  environmentApprovers: string[]
  isMerged: boolean
  /** GitHub's own, under `branch-rules`. Null where no rule asks for a review. */
  reviewDecision?: string | null
}

/** Locations with one demand, and how far it is met. */
export interface Group extends Demand {
  ids: string[]
  count: number
}

const isApplicable = ({ status, absent, paused }: Entry): boolean =>
  status !== 'deferred' && !absent && paused === undefined

/** With approvals by place, a change to `dev` alone does not wait for those who guard `prod`. */
export function needsNoApproval(policy: ApprovalPolicy, { status, planKey, unchecked }: Entry): boolean {
  return isByPlace(policy) && status === 'unchanged' && planKey === undefined && !unchecked
}

export function lastPublished(record: PlanRecord, entries: Entry[]): number {
  return entries
    .filter(isApplicable)
    .reduce((latest, { publishedAt }) => Math.max(latest, publishedAt ?? Infinity), record.publishedAt ?? Infinity)
}

/** A review's commit can move after a force-push, so its time must agree too. */
function covers({ submittedAt, commit }: Review, record: PlanRecord, entries: Entry[], head: string): boolean {
  return submittedAt > lastPublished(record, entries) && (commit ?? head) === head
}

const approvalsIn = ({ reviews }: ApprovalFacts): Review[] =>
  standingVerdicts(reviews).filter(({ state }) => state === 'APPROVED')

export function approvalGroups(record: PlanRecord, entries: Entry[], facts: ApprovalFacts): Group[] {
  const approvals = approvalsIn(facts)
  const countFor = ({ approvers }: Demand, entry?: Entry): number => {
    const reviews = approvals.filter((review) => covers(review, record, entry ? [entry] : [], facts.head))
    const afterMerge = facts.isMerged ? (entry?.acceptedAfterMerge ?? []) : []
    const logins = unique([...reviews.map(({ login }) => login), ...facts.environmentApprovers, ...afterMerge])
    return logins.filter((login) => facts.eligible(approvers).includes(login)).length
  }
  const demanding = entries.filter((entry) => isApplicable(entry) && !needsNoApproval(facts.policy, entry))
  if (demanding.length === 0)
    return demandsOn(facts.policy).map((demand) => ({ ...demand, ids: [], count: countFor(demand) }))
  const demands = demanding.flatMap((entry) =>
    demandsOn(facts.policy, entry).map((demand) => ({ id: entry.id, demand, count: countFor(demand, entry) })),
  )
  return groupsOf(demands, ({ demand }) => JSON.stringify(demand)).map((members) => ({
    ...members[0].demand,
    ids: ids(members),
    count: members.reduce((least, { count }) => Math.min(least, count), Infinity),
  }))
}

export const isMet = ({ count, required }: Group): boolean => count >= required

export function groupText({ ids: members, count, required, approvers }: Group): string {
  const subject = members.length > 0 ? codeList(members) : 'This plan'
  if (required === 0) return `${subject}: no approval needed.`
  const from = approvers.length > 0 ? `, from ${codeList(approvers, 8)}` : ''
  return `${subject}: ${Math.min(count, required)} of ${plural(required, 'required approval')}${from}.`
}

/** A rollout asks again before each wave. */
export function approvalRefusals(record: PlanRecord, entries: Entry[], facts: ApprovalFacts): string[] {
  const objection = objectionTo(record, entries, facts)
  return objection ? [objection] : [...missingApprovals(record, entries, facts), ...unmetBranchRules(facts)]
}

const acceptCommand = ({ planId }: PlanRecord): string => code(`/terraform accept ${shortId(planId)}`)

function objectionTo(record: PlanRecord, entries: Entry[], facts: ApprovalFacts): string | undefined {
  const hasAccepted = (login: string): boolean =>
    facts.isMerged &&
    entries.filter(isApplicable).every(({ acceptedAfterMerge }) => acceptedAfterMerge?.includes(login))
  const objectors = standingVerdicts(facts.reviews).filter(
    ({ state, login }) => state === 'CHANGES_REQUESTED' && facts.writers.includes(login) && !hasAccepted(login),
  )
  if (objectors.length === 0) return undefined
  const remedy = facts.isMerged
    ? `Reviews are closed, so they withdraw that with ${acceptCommand(record)}.`
    : 'That review must be dismissed or replaced by an approval.'
  return `${codeList(objectors.map(({ login }) => login))} requested changes. ${remedy}`
}

function missingApprovals(record: PlanRecord, entries: Entry[], facts: ApprovalFacts): string[] {
  const groups = approvalGroups(record, entries, facts)
  const unmet = groups.filter((group) => !isMet(group))
  if (unmet.length === 0) return []

  const byPlace = isByPlace(facts.policy)
  const isEligible = (login: string): boolean =>
    unmet.some(({ approvers }) => facts.eligible(approvers).includes(login))
  const whoFails = (test: (review: Review) => boolean, why: string): string | false => {
    const logins = approvalsIn(facts)
      .filter(test)
      .map(({ login }) => login)
    return logins.length > 0 && `The approval by ${codeList(logins)} does not count${byPlace ? ' there' : ''}: ${why}.`
  }
  const advice = byPlace
    ? `Ask for a review of the plan${unmet.length < groups.length ? ', or name only the other locations' : ''}.`
    : 'Ask someone with write access to read the plan and approve. If you work alone, set `required-approvals: 0`.'
  const sentences = [
    ...unmet.map((group) =>
      byPlace ? groupText(group) : `This plan has ${group.count} of ${plural(group.required, 'required approval')}.`,
    ),
    whoFails(({ login }) => !isEligible(login), 'it takes write access, and a place in `approvers` if that is set'),
    whoFails(
      (review) => isEligible(review.login) && !covers(review, record, entries, facts.head),
      'it is older than the plan',
    ),
    facts.isMerged ? `Reviews are closed, so an approver comments ${acceptCommand(record)}.` : advice,
  ]
  return [sentences.filter(Boolean).join(' ')]
}

function unmetBranchRules({ reviewDecision, baseBranch, isMerged }: ApprovalFacts): string[] {
  if (reviewDecision === undefined || reviewDecision === 'APPROVED') return []
  const remedy = isMerged
    ? 'Reviews are closed, so plan the branch, and apply it by `plan-id`.'
    : `Get the reviews that the rules for ${code(baseBranch)} ask for, such as a code owner's.`
  return [
    reviewDecision === null
      ? `\`branch-rules\` is on, but GitHub gives no review decision. Have a rule for ${code(baseBranch)} require at least one approval, or turn the input off.`
      : `GitHub's own review decision is ${code(reviewDecision)}, and \`branch-rules\` needs \`APPROVED\`. ${remedy}`,
  ]
}
