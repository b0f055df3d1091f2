import { UserError } from '../../common/errors.js'
import type { Location } from '../../matrix/location.js'
import { outputsOf } from '../../plan/outputs.js'
import { addStateSecrets } from '../../plan/secret-sources.js'
import { createdInWrongAccount } from '../../risks/rules/in-plan/wrong-account.js'
import type { Mark } from '../../rollout/progress.js'
import { Secrets } from '../../secrets/secrets.js'
import { footprintOf } from '../../source/footprint.js'
import { readMessages, type Transcript } from '../../terraform/messages.js'
import { CommandFailure } from '../../terraform/process/process.js'
import { keepUnsavedState } from '../../terraform/unsaved-state.js'
import { describeFailure, failureContext } from '../failure.js'
import type { FleetRun } from '../fleet-run.js'
import type { JournaledApply } from '../journal.js'
import { findingsOf } from '../plan/fleet-findings.js'
import { inFolder } from '../workdir/in-folder.js'
import type { SavedPlan } from '../plan/plan-location.js'
import { execCommand, rootOf, type Runtime } from '../runtime.js'
import { partialApplyOf, warningsToShow } from '../transcripts.js'
import { withUpstreamOutputs } from '../states/upstream-outputs.js'

/** Applies a saved plan. The caller holds the folder. */
export async function applySavedPlan(
  run: FleetRun,
  { driver, planFile, secrets, toVerify }: SavedPlan,
  isConcurrent: boolean,
): Promise<Mark> {
  const { runtime, fleet } = run
  const { location } = driver
  const { id, dir, signIn } = location
  const apply = { id, dir, runsIn: driver.pathOf(dir), signIn, secrets: secrets.all() }
  const exit = await run.journal.during(apply, () => driver.apply(planFile))
  driver.discard(planFile)
  run.states.forget(driver.inspection)
  const messages = readMessages(exit)

  // The state has the new secrets that a message may quote, the outputs, and the accounts of new objects.
  const isUpstream = fleet.locations.some(({ outputsUsed }) =>
    outputsUsed.some((reference) => reference.location === id),
  )
  const mayQuoteSecrets =
    exit.status !== 0 || messages.warnings.length > 0 || footprintOf(driver.inspection.source.module).runsCommands
  const needsState = isUpstream || toVerify.length > 0
  const state = needsState || mayQuoteSecrets ? await driver.state().catch(() => undefined) : undefined
  if (state) addStateSecrets(secrets, state)
  runtime.log.section(
    `${id}: ${exit.status === 0 ? 'applied' : 'failed'}`,
    secrets.scrub([...messages.progress, ...messages.warnings, ...messages.errors].join('\n')),
  )

  if (exit.status !== 0) {
    const failure = new CommandFailure(driver.describe('apply'), exit, messages.errors.join('\n\n') || ' ')
    return failedApply(runtime, apply, failure, { messages, secrets, root: rootOf(runtime), isConcurrent })
  }

  const applied: Mark = {
    status: 'applied',
    wasTouched: true,
    wasApplied: true,
    warnings: warningsToShow(messages, secrets),
  }
  if (!state) {
    const isUnverified = needsState && !runtime.signal.aborted
    return isUnverified
      ? { ...applied, status: 'failed', error: 'The apply finished, but its state could not be read back. Ask again.' }
      : applied
  }
  if (!location.retire) run.outputs.set(id, outputsOf(state.outputs, secrets, false))
  const isNew = new Set(toVerify)
  const created = state.objects.filter(({ address }) => isNew.has(address))
  const misplaced = createdInWrongAccount(id, location.accountId ?? '', created, execCommand(runtime, location))
  const findings = findingsOf(run, id, misplaced, secrets)
  return findings.some(({ level }) => level === 'blocking') ? { ...applied, status: 'failed', findings } : applied
}

/** What failed, how far Terraform had come, and where its state is if that could not be saved. */
export function failedApply(
  runtime: Runtime,
  apply: JournaledApply,
  cause: UserError,
  { messages, secrets, ...where }: { messages: Transcript; secrets: Secrets; root: string; isConcurrent: boolean },
): Mark {
  const context = failureContext(runtime, apply, 'apply')
  const { error, notes } = describeFailure(cause, secrets, context)
  const unsaved = keepUnsavedState(apply, { ...context, ...where })
  if (unsaved) notes.unshift(unsaved)
  const partialApply = partialApplyOf(messages, secrets)
  return { status: 'failed', wasTouched: true, partialApply, error, notes, isStateUnsaved: unsaved !== undefined }
}

/** Runs the location's health check on the outputs in its state. Returns what went wrong, if anything did. */
export async function checkHealth(
  run: FleetRun,
  planned: Location,
  known: string[] = [],
): Promise<Pick<Mark, 'error' | 'notes'> | undefined> {
  const { healthCheck } = planned
  if (!healthCheck || planned.retire) return undefined
  const { location, secrets, problem, deferred } = withUpstreamOutputs(run, planned)
  secrets.add(known)
  try {
    if (problem ?? deferred) throw new UserError(problem ?? deferred)
    await inFolder(run, {
      location,
      secrets,
      purpose: 'apply',
      runsHook: true,
      work: async ({ driver }) => {
        const state = await driver.state()
        addStateSecrets(secrets, state)
        const exit = await driver.hook(healthCheck, run.fleet.folder, outputsOf(state.outputs, secrets, false))
        const isHealthy = exit.status === 0 && !exit.stoppedBy
        run.runtime.log.section(
          `${location.id}: health check ${isHealthy ? 'passed' : 'failed'}`,
          secrets.scrub(exit.stdout.trimEnd()),
        )
        if (!isHealthy) throw new CommandFailure('The health check', exit)
      },
    })
    return undefined
  } catch (cause) {
    const { error, notes } = describeFailure(cause, secrets, failureContext(run.runtime, location, 'apply'))
    return { error, notes }
  }
}
