import { existsSync } from 'node:fs'
import path from 'node:path'
import { UserError } from '../common/errors.js'
import { mapValues } from '../common/json.js'
import { codeList } from '../common/words.js'
import { explainDrift } from '../plan/drift.js'
import { fingerprintOf } from '../plan/fingerprint.js'
import { outputsOf } from '../plan/outputs.js'
import { hasChanges, isLost, type Plan } from '../plan/plan.js'
import { type Result, stateDigest } from '../results/result.js'
import { addPlanSecrets, addStateSecrets } from '../plan/secret-sources.js'
import type { Secrets } from '../secrets/secrets.js'
import { type State, unchangedPlan } from '../plan/state.js'
import { planText } from '../report/plan-text.js'
import { accountOfRole } from '../clouds/aws.js'
import { type Risk, toFindings } from '../risks/finding.js'
import { risksOfPlan } from '../risks/index.js'
import { globalObjectsOf } from '../risks/rules/global-collision.js'
import { localState } from '../risks/rules/local-state.js'
import { withoutLockFile } from '../risks/rules/unpinned-providers.js'
import { addressesToVerify, isAccountUnverified } from '../risks/rules/wrong-account.js'
import { regionsUsedInstead } from '../risks/rules/wrong-region.js'
import { isTargeted } from '../terraform/arguments.js'
import type { Driver } from '../terraform/driver.js'
import { CommandFailure } from '../terraform/failure.js'
import { LOCK_FILE } from '../terraform/folder.js'
import { readMessages } from '../terraform/messages.js'
import { describeChanges, publishable, placePlanIn } from './assess.js'
import { rootOf } from './runtime.js'
import type { FleetRun } from './fleet-run.js'
import { addUpstreamSecrets } from './upstream-secrets.js'

/** A plan file that can be applied, with what its apply needs. */
export interface SavedPlan {
  driver: Driver
  planFile: string
  secrets: Secrets
  madeAt: number
  installs: number
  /** New objects whose own ids will show their account. */
  toVerify: string[]
}

export interface PlanOutcome {
  result: Result
  saved?: SavedPlan
  /** For the log. */
  transcript: string
}

/** Plans one location in a folder that is ready. `blocker` is why it cannot be planned, which an empty retired state need not be. */
export async function planInFolder(
  run: FleetRun,
  driver: Driver,
  secrets: Secrets,
  blocker?: Error,
): Promise<PlanOutcome> {
  const { location } = driver
  let state: State | undefined
  const readState = async (): Promise<State> => {
    state ??= await driver.state()
    addStateSecrets(secrets, state)
    return state
  }
  // A destroy plan cannot tell an empty state from one that it fails to reach.
  const isGone = location.retire !== undefined && (await readState()).objects.length === 0
  if (isGone)
    return {
      ...(await assess(run, driver, secrets, unchangedPlan(await readState()), readState)),
      saved: undefined,
    }
  if (blocker) throw blocker

  const madeAt = Date.now()
  const { exit, planFile } = await driver.plan()
  const messages = readMessages(exit)
  let isKept = false
  try {
    if (exit.status !== 0 && exit.status !== 2) {
      await learnSecrets(driver, planFile, secrets, readState)
      throw new CommandFailure(driver.describe('plan'), exit, messages.errors.join('\n\n') || undefined)
    }
    const isPlainlyEmpty = exit.status === 0 && !messages.lostObjects && !location.retire
    const plan = isPlainlyEmpty ? unchangedPlan(await readState()) : await driver.show(planFile)
    if (plan.errored) throw new UserError('Terraform marked the plan as errored.')
    const { result, transcript, toVerify } = await assess(run, driver, secrets, plan, readState)
    isKept = result.status === 'changes'
    return {
      result,
      saved: isKept ? { driver, planFile, secrets, madeAt, installs: driver.folder.installs, toVerify } : undefined,
      transcript: [secrets.scrub([...messages.progress, ...messages.warnings].join('\n')), transcript]
        .filter(Boolean)
        .join('\n\n'),
    }
  } finally {
    if (!isKept) driver.discard(planFile)
  }
}

/** An error can quote a secret that only the state, or the partial plan, knows to be one. */
async function learnSecrets(
  driver: Driver,
  planFile: string,
  secrets: Secrets,
  readState: () => Promise<State>,
): Promise<void> {
  await readState().catch(() => undefined)
  const partial = existsSync(planFile) ? await driver.show(planFile).catch(() => undefined) : undefined
  if (partial) addPlanSecrets(secrets, partial)
}

async function assess(
  run: FleetRun,
  driver: Driver,
  secrets: Secrets,
  plan: Plan,
  readState: () => Promise<State>,
): Promise<PlanOutcome & Pick<SavedPlan, 'toVerify'>> {
  const { location, inspection } = driver
  const root = rootOf(run.runtime)
  addPlanSecrets(secrets, plan)
  run.outputs.set(location.id, outputsOf(plan.outputs, secrets, location.retire !== undefined))
  // Worked out before any state is read for it, so that the same secrets are known in every run.
  const fingerprint = fingerprintOf(plan, secrets, { volatile: location.volatile, root })
  await addUpstreamSecrets(run, location, plan, secrets)
  const text = hasChanges(plan) ? planText(plan, secrets) : ''
  const losesObjects = plan.drift.some(isLost) || plan.changes.some(({ kind }) => kind === 'delete')
  const state = fingerprint.holdsSecrets || losesObjects || location.retire ? await readState() : undefined

  const site = {
    ...location,
    tool: run.runtime.toolName,
    droppedRegions: run.leftBehindStates.droppedRegions(location),
    roleAccount: accountOfRole(location.awsRole?.apply),
  }
  const placed = placePlanIn(site, plan, inspection.scope, state)
  const isSilent = location.retire !== undefined && state?.objects.length === 0
  const startsEmpty = location.retire
    ? isSilent
    : placed.lost.length === 0 && plan.changes.every(({ before, importing }) => before === null || importing)
  const providerVersions = await driver.folder.providerVersions()
  const risks = isSilent
    ? []
    : [...risksOfPlan(placed), ...(await setupRisks(run, driver, Object.keys(providerVersions)))]
  risks.push(...(await run.leftBehindStates.risksOf(driver, startsEmpty)))

  const elsewhere = regionsUsedInstead(placed)
  const notes = [
    elsewhere.length > 0 &&
      `its objects go to ${codeList(elsewhere)}, and none to its own region. If the root has its own name for the region's variable, set that in \`vars\`.`,
    isAccountUnverified(placed) &&
      'account not verified. The plan names none, so new objects are checked after the apply.',
    location.volatile.length > 0 &&
      hasChanges(plan) &&
      `${codeList(location.volatile, 10)} may change after approval (\`volatile\`).`,
    (!plan.complete || isTargeted(location, run.runtime.env)) && 'the plan is partial, as with `-target`.',
  ]
  const result: Result = {
    id: location.id,
    state: stateDigest(inspection.identity),
    fingerprint: fingerprint.value(state?.objects.length ? state.lineage : undefined),
    ...describeChanges(placed, text),
    findings: publishable(toFindings(risks, location.id, run.fleet.config.allow ?? []), secrets, root),
    notes: notes.filter((note) => note !== false),
    globalObjects: globalObjectsOf(placed, secrets).map((object) => ({
      ...object,
      address: secrets.scrub(object.address),
    })),
    providerVersions,
    drift: mapValues({ ...explainDrift(plan) }, (addresses) =>
      addresses.map((address) => secrets.scrub(address)),
    ) as Result['drift'],
  }
  return { result, transcript: text || 'No changes.', toVerify: addressesToVerify(placed) }
}

async function setupRisks(
  { runtime }: FleetRun,
  { location, inspection, folder }: Driver,
  providers: string[],
): Promise<Risk[]> {
  const lockFile = path.join(location.dir, LOCK_FILE)
  const isCommitted = folder.hadLockFile && (!runtime.git || (await runtime.git.tracks(lockFile)))
  return [
    ...localState(location.id, inspection.stateFile, rootOf(runtime), runtime.runner),
    ...withoutLockFile(location.id, providers, isCommitted, runtime.toolName),
  ]
}
