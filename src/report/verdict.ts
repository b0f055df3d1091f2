import { groupBy } from '../common/lists.js'
import { plural } from '../common/words.js'
import { COUNTED, type Counts, VERBS } from '../plan/counts.js'
import { owesOnlyCheck, type PlanRecord, unacceptedFindings } from '../results/record.js'
import { hasError, isFailedCheck, present, type Status, type Summary } from '../results/result.js'
import { mergeFindings } from './sections/merged-findings.js'

/** The whole run in one line of plain text. Trouble comes first. */
export function verdictOf(record: PlanRecord): string {
  if (record.failure !== undefined) return 'no plan could be made'
  const locations = present(record.entries)
  const byStatus = groupBy(locations, ({ status, paused }) => (paused === undefined ? status : 'paused'))
  const count = (status: Status | 'paused'): number => byStatus.get(status)?.length ?? 0
  const of = (part: number): string => `${part} of ${plural(locations.length, 'location')}`
  const errors = record.entries.filter(hasError).length
  const risks = mergeFindings(record.entries.flatMap(unacceptedFindings)).length
  const pending = count('changes') + count('skipped')
  const unchecked = locations.filter(owesOnlyCheck).length
  const partial = locations.filter(({ isPartial }) => isPartial).length
  const isRollout = count('applied') + count('skipped') > 0

  const parts = [
    record.rollout?.isRunning && 'applying',
    count('failed') > 0 && `${of(count('failed'))} failed`,
    count('applied') > 0 && `${of(count('applied'))} applied`,
    pending > 0 && (isRollout ? `${pending} still to apply` : `${of(pending)} ${pending === 1 ? 'changes' : 'change'}`),
    count('deferred') > 0 && `${count('deferred')} deferred`,
    count('unchanged') + count('paused') === locations.length &&
      (count('unchanged') > 0 ? `no changes in ${plural(count('unchanged'), 'location')}` : 'nothing to plan'),
    count('paused') > 0 && `${count('paused')} paused`,
    unchecked > 0 && `${unchecked} awaiting a bake or health check`,
    record.unplanned.length > 0 && `${record.unplanned.length} not planned`,
    partial > 0 && `${partial} planned only in part`,
    failedChecksText(locations),
    errors > 0 && plural(errors, 'error'),
    risks > 0 && `${plural(risks, 'risk needs', 'risks need')} a decision`,
  ]
  return parts.filter(Boolean).join(', ')
}

export function failedChecksText(summaries: readonly Summary[]): string | false {
  const failing = summaries.filter(({ warnings }) => warnings?.some(isFailedCheck)).length
  return failing > 0 && `a check fails in ${plural(failing, 'location')}`
}

export function countsText(counts: Counts): string {
  const text = (key: keyof Counts): string =>
    key === 'outputs' ? plural(counts.outputs, 'output') : `${counts[key]} to ${VERBS[key]}`
  return COUNTED.flatMap((key) => (counts[key] ? text(key) : [])).join(', ') || 'no changes'
}
