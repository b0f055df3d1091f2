import { randomUUID } from 'node:crypto'
import { writeFileSync } from 'node:fs'
import path from 'node:path'
import { ids } from '../../common/lists.js'
import { code } from '../../common/words.js'
import { type Outcome, rootOf } from '../../engine/index.js'
import { createComment } from '../../github/comments.js'
import { renderDocument, SUMMARY_BUDGET } from '../../report/document.js'
import { failuresSection } from '../../report/sections/failures-section.js'
import { alert, cutTo, paragraphs } from '../../report/markdown.js'
import { nextStep } from '../../report/next-step.js'
import { resultsJson } from '../../report/results-json.js'
import { painter, summaryText } from '../../report/terminal.js'
import { verdictOf } from '../../report/verdict.js'
import { hasWorkLeft, present } from '../../results/result.js'
import { progressText, appliedIds, remainingIds } from '../../rollout/progress.js'
import { annotate, setOutputs, writeSummary } from '../runner.js'
import { bestEffort, displayName, documentOptions, type WorkflowStep } from '../workflow-step.js'

const LONGEST_ANSWER = 8000

/** Shows an outcome everywhere but in the plan comment: log, annotations, job summary, results file and outputs. */
export function presentOutcome(step: WorkflowStep, outcome: Outcome): void {
  const { record, results, route, progress, url, failure } = outcome
  const { runtime, event, request } = step
  const findings = results.flatMap((result) => result.findings)
  runtime.log.info(summaryText(record, painter(false)))
  const standing = results.flatMap((result) => (result.status === 'applied' ? [] : result.findings))
  annotate(standing, rootOf(runtime))
  // The document tells how a rollout went, and why a changed plan was refused.
  const refusal = request.verb === 'apply' && !progress && failure !== record.rollout?.account && failure
  const cause = outcome.publishingError ?? refusal
  const document = renderDocument(record, documentOptions(step, route), SUMMARY_BUDGET)
  writeSummary(paragraphs(cause && alert('CAUTION', cutTo(cause, LONGEST_ANSWER)), document))

  const resultsFile = path.join(event.tempDir, `tf-regions-results-${randomUUID()}.json`)
  writeFileSync(resultsFile, resultsJson(record.planId, results))
  setOutputs({
    // A shard's own id covers only its part, and would never apply.
    'plan-id': step.inputs.shard ? undefined : record.planId,
    'has-changes': present(results).some(
      ({ status, fingerprint, paused }) =>
        status !== 'unchanged' && !paused && (status !== 'failed' || fingerprint !== undefined),
    ),
    'blocking-findings': findings.filter(({ level }) => level === 'blocking').length,
    'results-file': resultsFile,
    'comment-url': url,
    applied: progress ? appliedIds(progress) : [],
    remaining: progress ? remainingIds(progress) : ids(present(results).filter(hasWorkLeft)),
  })
}

export function answerTo(step: WorkflowStep, { record, progress, failure, url, route }: Outcome): string {
  const link = url && `[The plan comment](${url}) has the details.`
  if (!progress) return paragraphs(failure ?? `Planned: ${verdictOf(record)}.`, link)
  const own = record.entries.filter(({ id }) => progress.marks[id])
  return paragraphs(
    failuresSection(own, LONGEST_ANSWER).text,
    failure ?? progressText(progress),
    nextStep(record, documentOptions(step, route)),
    link,
  )
}

/** Answers a comment command. The hidden id lets a retry see whether GitHub has stored this very answer. */
export async function answer(step: WorkflowStep, markdown: string): Promise<void> {
  const { comment, pullRequest, runUrl } = step.event
  if (!comment || pullRequest === undefined) return
  const name = displayName(step)
  const body = paragraphs(name && `**${code(name)}**`, markdown, `<sub>[run](${runUrl})</sub>`)
  await bestEffort(step, createComment(step.api, pullRequest, `${body}\n<!-- ${randomUUID()} -->`))
}
