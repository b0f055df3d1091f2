import { existsSync } from 'node:fs'
import { UserError } from '../../common/errors.js'
import type { Plan } from '../../plan/plan.js'
import { addPlanSecrets, addStateSecrets } from '../../plan/secret-sources.js'
import { type State, unchangedPlan } from '../../plan/state.js'
import type { Result } from '../../results/result.js'
import { addressesToVerify } from '../../risks/rules/in-plan/wrong-account.js'
import { type Reach, reachOf } from '../../rollout/interference.js'
import type { Secrets } from '../../secrets/secrets.js'
import type { Driver } from '../../terraform/driver.js'
import { hookVariables } from '../../terraform/environment.js'
import { readMessages } from '../../terraform/messages.js'
import { addCodeSecrets } from '../known-secrets.js'
import type { Workplace } from '../workdir/install.js'
import { assess, PlanFailure } from './assess.js'
import type { FleetRun } from '../fleet-run.js'
import { withPolicy } from './policy.js'
import { withReplaced } from './replace.js'
import { warningsToShow } from '../transcripts.js'

/** A plan file that can be applied, with what its apply needs. */
export interface SavedPlan {
  driver: Driver
  planFile: string
  secrets: Secrets
  madeAt: number
  /** New objects whose own ids will show their account. */
  toVerify: string[]
  reach: Reach
}

export interface PlanOutcome {
  result: Result
  saved?: SavedPlan
  /** For the log. */
  transcript: string
}

interface PlanOptions {
  /** An apply may follow. */
  keepsPlan: boolean
  /** Why it cannot be planned, which an empty retired state need not be. */
  blocker?: Error
}

/** Plans one location in a folder that is ready. */
export async function planInFolder(
  run: FleetRun,
  place: Workplace,
  secrets: Secrets,
  { keepsPlan, blocker }: PlanOptions,
): Promise<PlanOutcome> {
  const { driver, folder } = place
  const { location } = driver
  let state: State | undefined
  const readState = async (): Promise<State> => {
    state ??= await driver.state()
    addStateSecrets(secrets, state)
    return state
  }
  // A destroy plan cannot tell an empty state from one that it fails to reach.
  const isGone = location.retire !== undefined && (await readState()).objects.length === 0
  if (isGone) {
    const { result, transcript } = await assess(run, place, secrets, unchangedPlan(await readState()), readState)
    return { result: { ...result, serial: state?.serial }, transcript }
  }
  if (blocker) throw blocker

  const madeAt = Date.now()
  const { exit, planFile } = await driver.plan()
  const messages = readMessages(exit)
  let isKept = false
  try {
    if (exit.status !== 0 && exit.status !== 2) {
      run.folders.confirmPlan(folder, '')
      const partial = await learnSecrets(driver, planFile, secrets, readState)
      throw new PlanFailure(run, driver, exit, { state, partial })
    }
    const isPlainlyEmpty = exit.status === 0 && !messages.lostObjects && !location.retire
    const { plan, json } = isPlainlyEmpty
      ? { plan: unchangedPlan(await readState()), json: '' }
      : await driver.show(planFile)
    run.folders.confirmPlan(folder, json)
    if (plan.errored) throw new UserError('Terraform marked the plan as errored.')
    const { result: assessed, transcript, placed } = await assess(run, place, secrets, plan, readState)
    const result = await withPolicy(
      run.runtime,
      run.terraform.processes,
      withReplaced(assessed, plan, run.replace.get(location.id)),
      {
        planJson: json,
        secrets,
        variables: hookVariables(location, driver.variables()),
        cwd: run.fleet.folder,
        timeoutMs: location.timeoutMs,
      },
    )
    result.serial = driver.serialIn(planFile) ?? (await readState()).serial
    const forApply = keepsPlan &&
      result.status === 'changes' && { toVerify: addressesToVerify(placed), reach: reachOf(placed) }
    isKept = forApply !== false
    return {
      result: { ...result, warnings: warningsToShow(messages, secrets) },
      saved: forApply ? { driver, planFile, secrets, madeAt, ...forApply } : undefined,
      transcript: [secrets.scrub([...messages.progress, ...messages.warnings].join('\n')), transcript]
        .filter(Boolean)
        .join('\n\n'),
    }
  } finally {
    if (!isKept) driver.discard(planFile)
  }
}

/** An error can quote a secret that only the code, the state or the partial plan knows to be one. Returns that plan. */
async function learnSecrets(
  driver: Driver,
  planFile: string,
  secrets: Secrets,
  readState: () => Promise<State>,
): Promise<Plan | undefined> {
  addCodeSecrets(secrets, driver.inspection)
  await readState().catch(() => undefined)
  const partial = existsSync(planFile) ? await driver.show(planFile).catch(() => undefined) : undefined
  if (partial) addPlanSecrets(secrets, partial.plan)
  return partial?.plan
}
