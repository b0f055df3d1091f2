import { setTimeout as sleep } from 'node:timers/promises'
import { UserError } from '../../common/errors.js'
import { code } from '../../common/words.js'
import type { PlanRecord } from '../../results/record.js'
import type { Mark, Progress } from '../../rollout/progress.js'
import { Secrets } from '../../secrets/secrets.js'
import { readMessages } from '../../terraform/messages.js'
import { interrupt, isAlive, outputOf } from '../../terraform/process/process.js'
import { type JournaledApply, readJournal } from '../journal.js'
import { execCommand, type Runtime } from '../runtime.js'
import { deliverWrittenFiles } from '../workdir/written-files.js'
import { failedApply } from './apply-location.js'

/** A runner ends a cancelled job after five minutes, and the comment still has to be written. */
const LONGEST_WAIT_MS = 4.25 * 60_000
const POLL_MS = 200

/** Waits for the Terraform that a killed run has left behind. Returns how its rollout ended, if it had begun one. */
export async function finishKilledRun(
  runtime: Runtime,
): Promise<{ reviewed: PlanRecord; pullRequest?: number; progress: Progress } | undefined> {
  const { scratch } = runtime
  const running = (readJournal(scratch, 'processes') ?? []).filter(({ pid }) => isAlive(pid))
  running.forEach(interrupt)
  if (running.length > 0) runtime.log.info('Waiting for Terraform to save its state and release its lock.')
  const deadline = Date.now() + LONGEST_WAIT_MS
  while (running.some(({ pid }) => isAlive(pid)) && Date.now() < deadline) await sleep(POLL_MS)

  deliverWrittenFiles(scratch)
  const [rollout, journaled] = [readJournal(scratch, 'rollout'), readJournal(scratch, 'progress')]
  if (!rollout || !journaled) return undefined
  const applies = readJournal(scratch, 'applies') ?? []
  const progress: Progress = {
    marks: journaled.marks,
    isRunning: false,
    remark: journaled.isRunning ? 'The run was cancelled.' : journaled.remark,
  }
  for (const [id, mark] of Object.entries(progress.marks).filter(([, { isRunning }]) => isRunning)) {
    const apply = mark.wasApplied ? undefined : applies.find((candidate) => candidate.id === id)
    const ending = apply ? endOf(runtime, apply, rollout.root, applies.length > 1) : {}
    const lacksCheck = mark.unchecked && (ending.wasApplied ?? mark.wasApplied)
    progress.marks[id] = {
      ...mark,
      ...ending,
      isRunning: false,
      ...(lacksCheck && { status: 'failed', error: 'The run was cancelled before its bake or health check was over.' }),
    }
  }
  return { reviewed: rollout.record, pullRequest: rollout.pullRequest, progress }
}

/** Nobody is left to read Terraform's exit status, so its log says how it ended. */
function endOf(runtime: Runtime, apply: JournaledApply, root: string, isConcurrent: boolean): Partial<Mark> {
  if (!apply.process) return {}
  const secrets = new Secrets()
  secrets.add(apply.secrets)
  const messages = readMessages(outputOf(apply.process))
  runtime.log.section(`${apply.id}: interrupted`, secrets.scrub([...messages.progress, ...messages.errors].join('\n')))
  if (messages.applyFinished && messages.errors.length === 0) return { status: 'applied', wasApplied: true }

  const what = isAlive(apply.process.pid)
    ? `Terraform was still running when the job ended, so its state may be incomplete and locked. The next plan names the lock; release it with ${code(`${execCommand(runtime, apply)} force-unlock LOCK_ID`)}.`
    : 'The apply was interrupted, because the run was cancelled.'
  const cause = new UserError([what, ...messages.errors].join('\n\n'))
  return failedApply(runtime, apply, cause, { messages, secrets, root, isConcurrent })
}
