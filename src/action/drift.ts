import type { Planned } from '../results/record.js'
import { messageOf } from '../common/errors.js'
import { shorten } from '../common/words.js'
import { type DriftReport, keepDriftIssue } from '../github/drift-issue.js'
import { driftVerdict, hasDrift, renderDriftIssue } from '../report/drift-issue.js'
import { excerpt, paragraphs } from '../report/markdown.js'
import { planPrepared, prepare, standalone } from '../engine/plan.js'
import { safeMessage } from '../engine/failure.js'
import type { Outcome } from '../engine/outcome.js'
import { headCommit } from './checkout.js'
import { bestEffort, displayName, documentOptions, type Job } from './workflow-step.js'
import { lookForUnmergedApplies } from './publish.js'

export async function drift(job: Job): Promise<Outcome> {
  const { planned } = await keepingDriftFailure(job, async () =>
    planPrepared(job.host, await prepare(job.host, { scope: job.inputs.locations }), {
      head: (await headCommit(job)).sha,
      unmerged: (await lookForUnmergedApplies(job, undefined)).unmerged,
    }),
  )
  return deliverDrift(job, planned)
}

export async function deliverDrift(job: Job, planned: Planned): Promise<Outcome> {
  const outcome: Outcome = { ...standalone(planned), route: 'none' }
  const body = renderDriftIssue(planned.results, planned.head, documentOptions(job, 'none'))
  const isClean = outcome.failure === undefined && !hasDrift(planned.results)
  try {
    return { ...outcome, url: await keepIssue(job, { title: driftVerdict(planned.results), body, isClean }) }
  } catch (error) {
    return { ...outcome, failure: paragraphs(outcome.failure, messageOf(error)) }
  }
}

/** A check that could not run is never "no drift". */
export async function keepingDriftFailure<Value>(job: Job, work: () => Promise<Value>): Promise<Value> {
  try {
    return await work()
  } catch (error) {
    const body = paragraphs(
      '### Terraform drift: the check failed',
      excerpt(safeMessage(job.host, error), 20_000),
      `[run](${job.event.runUrl})`,
    )
    await bestEffort(job, keepIssue(job, { title: 'the check failed', body, isClean: false }))
    throw error
  }
}

/** A check of some locations has an issue of its own, so that it never closes one about the others. */
function keepIssue(job: Job, report: DriftReport): Promise<string | undefined> {
  const subject = [displayName(job) ?? [], job.inputs.locations].flat().join(', ')
  const title = `Terraform drift${subject && ` (${shorten(subject, 100)})`}: ${report.title}`
  return keepDriftIssue(job.api, [job.key, ...job.inputs.locations].join('\n'), { ...report, title })
}
