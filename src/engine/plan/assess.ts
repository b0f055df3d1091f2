import path from 'node:path'
import { accountOfRole } from '../../clouds/aws.js'
import { isEqual, mapValues } from '../../common/json.js'
import { unique } from '../../common/lists.js'
import type { Inspection } from '../../matrix/inspect/inspect.js'
import type { Location } from '../../matrix/location.js'
import { explainDrift, isMerelyUnknown, withoutLocalFiles, withoutVolatile } from '../../plan/drift.js'
import { outputsOf } from '../../plan/outputs.js'
import { type Parts, partsOfPlan, unkeyedIn } from '../../plan/fingerprint/parts.js'
import { hasChanges, isLost, type Plan } from '../../plan/plan.js'
import { addPlanSecrets } from '../../plan/secret-sources.js'
import type { State } from '../../plan/state.js'
import { unmatchedEntries } from '../../plan/fingerprint/volatile.js'
import { notesText } from '../../report/notes.js'
import { type Result, stateDigest } from '../../results/result.js'
import { risksOfFailedPlan } from '../../risks/failed-plan.js'
import type { Risk } from '../../risks/finding.js'
import { risksOfPlan } from '../../risks/index.js'
import { type PlacedPlan, placePlanIn, type Site } from '../../risks/places/placed-plan.js'
import { localState } from '../../risks/rules/beyond-plan/local-state.js'
import { withoutLockFile } from '../../risks/rules/beyond-plan/unpinned-providers.js'
import { unrepeatable } from '../../risks/rules/beyond-plan/unrepeatable.js'
import { isAccountUnverified } from '../../risks/rules/in-plan/wrong-account.js'
import { regionsUsedInstead } from '../../risks/rules/in-plan/wrong-region.js'
import type { Secrets } from '../../secrets/secrets.js'
import { blocksOf } from '../../source/module.js'
import { isTargeted } from '../../terraform/arguments.js'
import type { Driver } from '../../terraform/driver.js'
import { locationEnvironment } from '../../terraform/environment.js'
import { readMessages } from '../../terraform/messages.js'
import { CommandFailure, type Exit } from '../../terraform/process/process.js'
import { LOCK_FILE } from '../../terraform/providers.js'
import { droppedRegions, inBase } from '../fleet/base-commit.js'
import type { Install } from '../workdir/folders.js'
import type { Workplace } from '../workdir/install.js'
import { describeChanges } from './changes.js'
import { inspectionOf, isPaused } from '../fleet/fleet.js'
import { comparisonOf } from './comparison.js'
import { findingsOf, fleetFactsOf } from './fleet-findings.js'
import type { FleetRun } from '../fleet-run.js'
import { addUpstreamSecrets } from '../known-secrets.js'
import { execCommand, rootOf, type Runtime } from '../runtime.js'

/** Reduces a plan to its result. Of what this returns, only `placed` holds secrets. */
export async function assess(
  run: FleetRun,
  place: Workplace,
  secrets: Secrets,
  plan: Plan,
  readState: () => Promise<State>,
): Promise<{ result: Result; transcript: string; placed: PlacedPlan }> {
  const { driver, install } = place
  const { location, inspection } = driver
  const root = rootOf(run.runtime)
  addPlanSecrets(secrets, plan)
  const comparison = await comparisonOf(run, place, secrets, plan)
  const { fingerprint, volatile, hiddenInputs } = comparison
  const lasting = withoutVolatile(plan, volatile)
  const isOnlyVolatile = hasChanges(plan) && !hasChanges(lasting)
  // A fresh checkout also lacks the files that `local_file` has written.
  const neverSettles =
    isOnlyVolatile || (volatile.length > 0 && hasChanges(plan) && !hasChanges(withoutLocalFiles(lasting)))
  // These are unknown in every plan, so a dependent that waited for them would wait for ever.
  const presumed = neverSettles ? plan.outputs.filter(isMerelyUnknown) : []
  const offered = plan.outputs.map((output) =>
    presumed.includes(output) ? { ...output, after: output.before, afterUnknown: false, isChanged: false } : output,
  )
  run.outputs.set(location.id, outputsOf(offered, secrets, location.retire !== undefined))
  const hasUpstreamSecrets = await addUpstreamSecrets(run, location, plan, secrets)
  const losesObjects = plan.drift.some(isLost) || plan.changes.some(({ kind }) => kind === 'delete')
  const partsWith = (key?: string): Parts => partsOfPlan(plan, secrets, { ...comparison, key })
  const needsKey = fingerprint.holdsSecrets || (hasChanges(plan) && unkeyedIn(partsWith()).length > 0)
  const state = needsKey || losesObjects || location.retire ? await readState() : undefined

  const site = { ...siteWithBase(run, driver), volatile }
  const placed = placePlanIn(site, plan, inspection.scope, state)
  const isSilent = location.retire !== undefined && state?.objects.length === 0
  const startsEmpty = location.retire
    ? isSilent
    : placed.lost.length === 0 && plan.changes.every(({ before, importing }) => before === null || importing)
  const providerVersions = Object.fromEntries(install.providers.map(({ name, version }) => [name, version]))
  const risks = isSilent ? [] : [...risksOfPlan(placed), ...(await setupRisks(run, inspection, install))]
  if (hasChanges(plan))
    risks.push(...unrepeatable(location.id, comparison.unrepeatable, run.fleet.config.volatile ?? []))
  risks.push(...(await run.leftBehind.risksOf(driver, startsEmpty, plan.changes)))

  const isPartial = !plan.complete || isTargeted(location, run.runtime.env)
  const declared = blocksOf(inspection.source.module, 'variable').map(({ labels: [name = ''] }) => name)
  const unmatched = unmatchedEntries(location.volatile, plan, declared, inspection.scope.variables)
  const presumedOutputs = presumed.map(({ name }) => name)
  const notes = notesText({
    pausedUpstreams: unique(location.outputsUsed.map((used) => used.location)).filter((id) => isPaused(run.fleet, id)),
    otherRegions: regionsUsedInstead(placed),
    isAccountUnverified: isAccountUnverified(placed),
    volatile: hasChanges(plan) ? location.volatile.filter((entry) => !unmatched.includes(entry)) : [],
    presumedOutputs,
    hiddenInputs: hiddenInputs.map(({ address }) => secrets.scrub(address)).sort(),
    lacksUpstreamSecrets: !hasUpstreamSecrets,
    isPartial,
  })
  const key = state?.objects.length ? state.lineage : undefined
  const { text, ...changes } = describeChanges({ placed, secrets, startsEmpty })
  // The fleet was inspected before any output was known.
  const written = inspectionOf(run.fleet, location.id).scope.variables
  const result: Result = {
    id: location.id,
    state: stateDigest(inspection.identity),
    fingerprint: fingerprint.value(key),
    ...(hasChanges(plan) && {
      parts: partsWith(key),
      // A plan whose very objects vary is tried twice at the apply too, so that its finding stays.
      unrepeatable: comparison.unrepeatable.objects.length > 0 ? undefined : comparison.unrepeatable.values,
      base: run.base?.sha,
    }),
    ...changes,
    findings: findingsOf(run, location.id, risks, secrets),
    notes,
    formerId: site.former?.site.id === location.id ? undefined : site.former?.site.id,
    ...fleetFactsOf(placed, secrets, { regions: stackRegions(run, location), written, root }),
    providerVersions,
    isPartial: isPartial || undefined,
    // Only what the config lists is known to be no drift.
    isOnlyVolatile: (isOnlyVolatile && comparison.unrepeatable.values.length === 0) || undefined,
    neverSettles: neverSettles || undefined,
    presumedOutputs: presumed.length > 0 ? presumedOutputs : undefined,
    volatileMatches: Object.fromEntries(location.volatile.map((entry) => [entry, !unmatched.includes(entry)])),
    drift: mapValues({ ...explainDrift(withoutVolatile(plan, location.volatile)) }, (addresses) =>
      addresses.map((address) => secrets.scrub(address)),
    ) as Result['drift'],
  }
  return { result, transcript: text || 'No changes.', placed }
}

/** A plan that failed, with the risks that its state shows. */
export class PlanFailure extends CommandFailure {
  readonly risks: Risk[]

  constructor(run: FleetRun, driver: Driver, exit: Exit, { state, partial }: { state?: State; partial?: Plan }) {
    super(driver.describe('plan'), exit, readMessages(exit).errors.join('\n\n') || undefined)
    const failed = state && { state, error: this.message, dataReads: partial?.dataReads ?? [] }
    this.risks = failed ? risksOfFailedPlan(siteWithBase(run, driver), driver.inspection.scope, failed) : []
  }
}

function siteWithBase(run: FleetRun, { location, inspection }: Driver): Site {
  const former = inBase(run.base, inspectionOf(run.fleet, location.id))
  return {
    ...siteOf(run.runtime, { ...inspection, location }),
    droppedRegions: droppedRegions(run.base, location),
    former: former && { site: siteOf(run.runtime, former), source: former.scope },
  }
}

function siteOf(runtime: Runtime, inspection: Inspection): Site {
  const [{ toolName, env }, { location }] = [runtime, inspection]
  return {
    ...location,
    tool: toolName,
    command: execCommand(runtime, location),
    roleAccount: accountOfRole(location.signIn?.apply['aws-role']),
    hasTwoIdentities: !isEqual(location.signIn?.plan, location.signIn?.apply),
    environment: locationEnvironment(inspection, env),
  }
}

function stackRegions({ fleet }: FleetRun, location: Location): string[] {
  const members = fleet.locations.filter(({ stack }) => stack === location.stack)
  return unique(members.flatMap(({ regions, retiredRegions }) => [...regions, ...Object.keys(retiredRegions)]))
}

async function setupRisks(
  { runtime }: FleetRun,
  { location, stateFile }: Inspection,
  { hadLockFile, providers }: Install,
): Promise<Risk[]> {
  const lockFile = path.join(location.dir, LOCK_FILE)
  const isCommitted = hadLockFile && (!runtime.git || (await runtime.git.tracks(lockFile)))
  return [
    ...localState(location.id, stateFile, rootOf(runtime), runtime.runner),
    ...withoutLockFile(
      location.id,
      providers.map(({ name }) => name),
      isCommitted,
      runtime.toolName,
    ),
  ]
}
