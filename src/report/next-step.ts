import { code, shortId } from '../common/words.js'
import { type Entry, type PlanRecord, unacceptedFindings } from '../results/record.js'
import { hasWorkLeft } from '../results/result.js'

/** How a plan comes to be applied. */
export type Route = 'comment' | 'merge' | 'merged' | 'plan-id' | 'none'

/** A location that failed and still has a plan can simply be tried again. */
export function needsNewPlan({ status, fingerprint, findings }: Entry): boolean {
  return (status === 'failed' && !fingerprint) || findings.some(({ level }) => level === 'error')
}

export function nextStep(record: PlanRecord, route: Route, needsApproval: boolean): string {
  const { entries, planId } = record
  const hasRisks = entries.some((entry) => unacceptedFindings(entry).length > 0)
  if (record.rollout?.isRunning || route === 'none') return ''
  if (record.failure !== undefined || entries.some(needsNewPlan)) {
    return route === 'plan-id'
      ? 'Fix what failed, then plan again.'
      : 'Fix what failed, then push or comment `/terraform plan`.'
  }
  if (!entries.some((entry) => hasWorkLeft(entry) || entry.unchecked)) {
    if (record.unplanned.length > 0 && route !== 'plan-id') return 'Comment `/terraform plan` to plan the rest.'
    if (!hasRisks) return 'Nothing is left to apply.'
    return route === 'plan-id'
      ? 'Nothing is left to apply, but the risks above stand.'
      : `Fix the risks, or comment ${code(`/terraform accept ${shortId(planId)}`)}.`
  }
  if (route === 'plan-id')
    return `To apply this, run \`apply\` with ${code(`plan-id: ${planId}`)}${hasRisks ? ` and ${code(`accept-risks: ${planId}`)}` : ''}.`
  if (route === 'merge') {
    const steps = [
      needsApproval && 'approve',
      hasRisks && `comment ${code(`/terraform accept ${shortId(planId)}`)}`,
      'merge',
    ]
    return `To apply this, ${steps.filter(Boolean).join(', then ')}.`
  }
  if (route === 'merged')
    return `An approver comments ${code(`/terraform accept ${shortId(planId)}`)} if the plan is new, then \`/terraform apply\`.`

  const command = code(`/terraform apply${hasRisks ? ` --accept ${shortId(planId)}` : ''}`)
  if (record.rollout)
    return `To continue, comment ${command}.${needsApproval ? ' A plan that has changed needs a new approval first.' : ''}`
  return `${needsApproval ? 'Approve, then comment' : 'Comment'} ${command}.`
}
