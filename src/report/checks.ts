import { digest } from '../common/json.js'
import { plural, shorten } from '../common/words.js'
import { isUnfinished, type PlanRecord, unacceptedFindings } from '../results/record.js'
import { isBroken, present } from '../results/result.js'
import { worstFirst } from '../risks/finding.js'
import { allApplied, needsNewPlan } from './next-step.js'
import { verdictOf } from './verdict.js'

const LONGEST_DESCRIPTION = 140
const LONGEST_LABEL_NAME = 14

export interface CommitStatus {
  context: string
  state: 'success' | 'failure' | 'pending'
  description: string
}

function statusContext(phase: 'plan' | 'apply', name: string | undefined): string {
  return shorten(['tf-regions', phase, name].filter(Boolean).join('/'), 255)
}

/** In a merge queue nothing is applied any more, so what is left fails and does not wait. */
export function commitStatuses(record: PlanRecord, name: string | undefined, isMergeQueue = false): CommitStatus[] {
  const failedToApply = record.rollout !== undefined && record.entries.some(({ status }) => status === 'failed')
  const isBadPlan =
    record.failure !== undefined ||
    record.entries.some(
      (entry) => unacceptedFindings(entry).length > 0 || (failedToApply ? needsNewPlan(entry) : isBroken(entry)),
    )
  const left = present(record.entries).filter(isUnfinished).length + record.unplanned.length
  const isDone = left === 0 && record.failure === undefined
  const statuses: CommitStatus[] = [
    {
      context: statusContext('plan', name),
      state: isBadPlan ? 'failure' : record.unplanned.length > 0 ? 'pending' : 'success',
      description: shorten(verdictOf(record), LONGEST_DESCRIPTION),
    },
    {
      context: statusContext('apply', name),
      state: isDone ? 'success' : failedToApply || isMergeQueue ? 'failure' : 'pending',
      description:
        record.failure !== undefined
          ? 'there is no plan'
          : isDone
            ? allApplied(record)
            : `${plural(left, 'location')} left to apply`,
    },
  ]
  return record.isCheck ? statuses.slice(0, 1) : statuses
}

/** A label has 50 characters, and the longest rule needs 22 of them. */
export function labelPrefix(name: string | undefined): string {
  if (!name) return 'tf-regions: '
  return `tf-regions/${name.length > LONGEST_LABEL_NAME ? `${name.slice(0, LONGEST_LABEL_NAME - 5)}~${digest(name, 4)}` : name}: `
}

export function worstFindingLabel(record: PlanRecord, name: string | undefined): string | undefined {
  const [worst] = worstFirst(record.entries.flatMap(({ findings }) => findings))
  return worst && labelPrefix(name) + worst.rule
}
