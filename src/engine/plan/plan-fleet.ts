import pLimit from 'p-limit'
import { Refusal, UserError } from '../../common/errors.js'
import { byId, cached, groupsOf, ids } from '../../common/lists.js'
import { code, codeList } from '../../common/words.js'
import type { Location } from '../../matrix/location.js'
import { withOutputSources } from '../../matrix/order.js'
import { coarse } from '../../plan/fingerprint/parts.js'
import type { Drawn } from '../../report/fleet/grid.js'
import { gridText } from '../../report/terminal.js'
import { countsText } from '../../report/verdict.js'
import { type Result, unplanned } from '../../results/result.js'
import { providerRemoved } from '../../risks/rules/beyond-plan/provider-removed.js'
import { withPlanOptions } from '../../terraform/arguments.js'
import { Cancelled } from '../../terraform/process/process.js'
import { PlanFailure } from './assess.js'
import { describeFailure, failureContext } from '../failure.js'
import { sourcesOf } from '../fleet/base-commit.js'
import { inspectionOf, isPaused } from '../fleet/fleet.js'
import { hasOwnCode, makeReady } from '../workdir/install.js'
import { findingsOf, sharedStateFindings } from './fleet-findings.js'
import type { FleetRun } from '../fleet-run.js'
import { inFolder, mayWrite } from '../workdir/in-folder.js'
import { secretsOf } from '../known-secrets.js'
import { planInFolder, type PlanOutcome, type SavedPlan } from './plan-location.js'
import type { Selection } from '../fleet/selection.js'
import { lackOfOutputs, offerStoredOutputs, withUpstreamOutputs } from '../states/upstream-outputs.js'

export interface FleetPlan {
  /** In rollout order, then the states that left the matrix. */
  results: Result[]
  saved: Map<string, SavedPlan>
}

/** The parts of further plans name only addresses, which keeps a large fleet's memory and shards small. */
const MOST_WITH_VALUES = 50

class Deferred extends Error {}

/** What follows a plan. */
interface Afterwards {
  /** An apply may come later in the run. */
  keepsPlan?: boolean
  /** Runs while the folder is still this location's. */
  apply?: (outcome: PlanOutcome) => Promise<void>
}

/** Plans one location, and never throws. */
export async function planLocation(
  run: FleetRun,
  location: Location,
  waiting: Set<string>,
  { keepsPlan, apply }: Afterwards,
): Promise<PlanOutcome & { pending: string[] }> {
  const { secrets, pending, ...inputs } = withUpstreamOutputs(run, location, waiting)
  run.outputs.delete(location.id)
  const problem = pausedUpstreamProblem(run, location) ?? inputs.problem
  const blocker = problem ? new UserError(problem) : inputs.deferred ? new Deferred(inputs.deferred) : undefined
  try {
    if (blocker && !location.retire) throw blocker
    const outcome = await inFolder(run, {
      location: withPlanOptions(inputs.location, {
        isForReview: !keepsPlan && !apply,
        replace: run.replace.get(location.id),
      }),
      secrets,
      purpose: apply ? 'apply' : 'plan',
      work: async (place) => {
        // A private folder, with what the plan has built in it, is gone after this turn.
        const canApplyLater = keepsPlan === true && !place.folder && !mayWrite(place.driver.inspection, 'apply')
        const planned = await planInFolder(run, place, secrets, {
          keepsPlan: canApplyLater || apply !== undefined,
          blocker,
        })
        await apply?.(planned)
        return planned
      },
    })
    return { ...outcome, pending }
  } catch (cause) {
    const { identity } = inspectionOf(run.fleet, location.id)
    if (cause instanceof Deferred) {
      waiting.add(location.id)
      const result = { ...unplanned(location.id, identity, 'deferred'), notes: [cause.message] }
      return { result, transcript: '', pending }
    }
    const { full, error, notes } = describeFailure(cause, secrets, failureContext(run.runtime, location))
    const risks = [...providerRemoved(location.id, full), ...(cause instanceof PlanFailure ? cause.risks : [])]
    const findings = findingsOf(run, location.id, risks, secrets)
    const result = { ...unplanned(location.id, identity, 'failed'), error, notes, findings }
    return { result, transcript: full, pending: [] }
  }
}

function pausedUpstreamProblem(run: FleetRun, { outputsUsed }: Location): string | undefined {
  for (const { location: id } of outputsUsed) {
    const lack = isPaused(run.fleet, id) && lackOfOutputs(run, id)
    if (lack)
      return `It uses outputs of ${code(id)}, which is paused, and ${lack}. Write those values into the config for now, or pause this location too.`
  }
  return undefined
}

/** Plans the chosen locations at once, each after the upstreams whose outputs it uses. One failure stops no other. */
export async function planFleet(
  run: FleetRun,
  { chosen, mayGrow }: Pick<Selection, 'chosen' | 'mayGrow'>,
  keepPlans = false,
): Promise<FleetPlan> {
  const { runtime, fleet } = run
  const shared = sharedStateFindings(run)
  const needed = withOutputSources(chosen, fleet.locations)
  const known = byId(needed)
  const limit = pLimit(run.concurrency)
  const [saved, pendingOf] = [new Map<string, SavedPlan>(), new Map<string, string[]>()]
  const texts = new Map<string | undefined, string | undefined>()
  const [tasks, waiting] = [new Map<string, Promise<Result>>(), new Set<string>()]

  const overview = new Map<string, Drawn>(needed.map(({ id, region }) => [id, { id, region }]))
  const show = (location: Drawn): void => {
    overview.set(location.id, location)
    runtime.log.overview?.(() => gridText([...overview.values()]))
  }
  runtime.log.activity(`Planning ${codeList(ids(needed))}`)
  await installAndLocate(
    run,
    needed.filter(({ id, paused }) => !shared.has(id) && paused === undefined),
  )

  const planOne = async (location: Location): Promise<Result> => {
    const findings = shared.get(location.id)
    if (findings) return { ...unplanned(location.id, inspectionOf(fleet, location.id).identity, 'failed'), findings }
    if (location.paused !== undefined) {
      const isUsed = needed.some(({ outputsUsed }) => outputsUsed.some((used) => used.location === location.id))
      if (isUsed) await offerStoredOutputs(run, location.id)
      pendingOf.set(location.id, [])
      return pausedResult(run, location)
    }
    await Promise.all(location.outputsUsed.flatMap((reference) => known.get(reference.location) ?? []).map(task))
    const { result, transcript, pending, ...planned } = await limit(() => {
      show({ id: location.id, region: location.region, isRunning: true })
      return planLocation(run, location, waiting, { keepsPlan: keepPlans })
    })
    pendingOf.set(location.id, pending)
    if (planned.saved) saved.set(location.id, planned.saved)
    const outcome = result.status === 'changes' ? countsText(result.counts) : result.status
    runtime.log.section(`[${pendingOf.size}/${needed.length}] ${location.id}: ${outcome}`, transcript)
    const parts = result.parts && needed.indexOf(location) >= MOST_WITH_VALUES ? coarse(result.parts) : result.parts
    return { ...result, parts, planText: cached(texts, result.planKey, () => result.planText) }
  }
  const task = (location: Location): Promise<Result> =>
    cached(tasks, location.id, async () => {
      const { region, wave } = location
      const result = { ...(await planOne(location)), region, wave, bakeMs: fleet.config.rollout?.bake }
      show(result)
      return result
    })
  const results = await Promise.all(needed.map(task))
  if (runtime.signal.aborted) throw new Cancelled()

  const selected = withPendingUpstreams(ids(chosen), pendingOf, mayGrow)
  const removed = (await run.leftBehind.removed()).map(({ id, identity, risks }) => ({
    ...unplanned(id, identity, 'unchanged'),
    absent: true,
    findings: findingsOf(run, id, risks),
  }))
  return { results: [...results.filter(({ id }) => selected.has(id)), ...removed], saved }
}

/** Installs come before any plan, so that none replaces a provider that is running. */
async function installAndLocate(run: FleetRun, locations: Location[]): Promise<void> {
  const { fleet, base, runtime, folders, states, leftBehind } = run
  const limit = pLimit(run.concurrency)
  const inCheckout = locations.map(({ id }) => inspectionOf(fleet, id)).filter((declared) => !hasOwnCode(declared))
  // A failed install is tried again by each location, and reported there.
  await limit.map(
    groupsOf(inCheckout, ({ location }) => location.dir),
    ([{ location }]) =>
      folders.shared(() => makeReady(run, { location, secrets: secretsOf(runtime, location) })).catch(() => undefined),
  )
  const sources = locations.flatMap((location) => sourcesOf(fleet, base, location))
  await limit.map([...leftBehind.formersFor(locations), ...sources], (declared) => states.locate(declared))
}

async function pausedResult(run: FleetRun, { id, paused }: Location): Promise<Result> {
  const inspection = inspectionOf(run.fleet, id)
  const findings = findingsOf(run, id, await run.leftBehind.risksWhilePaused(inspection))
  return { ...unplanned(id, inspection.identity, 'skipped'), paused, findings }
}

/** A value that is only planned upstream is real only if that upstream is applied too. */
function withPendingUpstreams(chosen: string[], pendingOf: Map<string, string[]>, mayGrow: boolean): Set<string> {
  const selected = new Set(chosen)
  for (const id of selected) {
    const missing = (pendingOf.get(id) ?? []).filter((upstream) => !selected.has(upstream))
    if (missing.length > 0 && !mayGrow)
      throw new Refusal(
        `${code(id)} uses outputs of ${codeList(missing)} that are not applied yet. Select that too, or apply it first.`,
      )
    for (const upstream of missing) selected.add(upstream)
  }
  return selected
}
