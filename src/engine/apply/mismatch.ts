// Finds what differs from a reviewed plan, and the likely cause.
import { hasVanished } from '../../approval/gates.js'
import { isEqual } from '../../common/json.js'
import { byId, cached, ids, unique } from '../../common/lists.js'
import { ACTION, differencesBetween, type PartDifference, unkeyedIn } from '../../plan/fingerprint/parts.js'
import {
  isCaller,
  isInCloud,
  originsOfValue,
  volatileEntries,
  withMovingPaths,
} from '../../plan/fingerprint/unrepeatable.js'
import { type Cause, mismatchText, type PlanMismatch, suspectsText } from '../../report/mismatch.js'
import { hasWorkLeft, type Result, type Summary } from '../../results/result.js'
import { blockingKeys } from '../../risks/finding.js'
import { variablesWhere } from '../../source/module.js'
import type { Origin, Scope } from '../../source/references.js'
import { inspectionOf } from '../fleet/fleet.js'
import { touchedBy } from '../fleet/selection.js'
import type { FleetRun } from '../fleet-run.js'

export async function explainMismatch(run: FleetRun, fresh: Result[], reviewed: readonly Summary[]): Promise<string> {
  const known = byId(reviewed)
  const touched = new Map<string | undefined, Promise<string[]>>()
  const mismatches: PlanMismatch[] = []
  for (const result of fresh) {
    const old = known.get(result.id)
    const hasMovedBase = (await cached(touched, old?.base, () => touchedByBase(run, old?.base))).includes(result.id)
    mismatches.push(await mismatchOf(run, result, old, hasMovedBase))
  }
  return mismatchText(mismatches, run.fleet.config.volatile ?? [])
}

async function mismatchOf(
  run: FleetRun,
  fresh: Result,
  old: Summary | undefined,
  hasMovedBase: boolean,
): Promise<PlanMismatch> {
  const { id } = fresh
  const reviewedKeys = blockingKeys(old?.findings ?? [])
  const newRules = fresh.findings.filter(({ level, key }) => level !== 'warning' && !reviewedKeys.includes(key))
  const found = {
    id,
    newRules: unique(newRules.map(({ rule }) => rule)),
    hasOtherState: old !== undefined && old.state !== fresh.state,
  }
  if (fresh.fingerprint === old?.fingerprint || (fresh.status !== 'changes' && !hasVanished(fresh, old)))
    return { ...found, differences: [], volatile: [] }

  const hadChanges = old?.planKey !== undefined && hasWorkLeft(old)
  const before = hadChanges ? old.parts : {}
  const scope = await scopeOf(run, id)
  const location = run.fleet.locations.find((candidate) => candidate.id === id)
  const isUpstreamOutput = (origin: Origin): boolean =>
    origin.kind === 'variable' &&
    !isEqual(location?.vars[origin.name], inspectionOf(run.fleet, id).location.vars[origin.name])
  const dependsOnCaller = old?.findings.some(({ rule }) => rule === 'depends-on-caller')
  const hasVaryingObjects = fresh.findings.some(({ rule, addresses }) => rule === 'unrepeatable' && !addresses[0])
  const isGone = fresh.status === 'unchanged'
  const causeOf = (difference: PartDifference): Cause => {
    const { kind } = difference
    if (kind === 'download') return 'download'
    const isByHand =
      fresh.drift?.byHand.includes(difference.address) && !Object.hasOwn(before ?? {}, difference.address)
    if (kind === 'before' || isByHand) return 'cloud'
    const origins = originsOfValue(scope, difference)
    if (origins.some(isCaller) || (isGone && dependsOnCaller)) return 'caller'
    if (origins.some((origin) => isFromJob(run, origin))) return 'run'
    if (kind === 'unkeyed' || (kind === 'action' && hasVaryingObjects)) return 'run'
    if (hasMovedBase) return 'base'
    if (old?.serial !== fresh.serial || origins.some(isInCloud) || origins.some(isUpstreamOutput)) return 'cloud'
    return kind === 'after' || isGone ? 'run' : 'cloud'
  }
  // The fingerprint of a first deploy leaves out a sensitive variable, so that cannot be the difference.
  const sensitive = variablesWhere(scope.module, 'sensitive')
  const mayVary = (value: PartDifference): boolean =>
    originsOfValue(scope, value).some((origin) =>
      origin.kind === 'variable' ? isFromJob(run, origin) && !sensitive.includes(origin.name) : origin.kind === 'data',
    )
  const all = before
    ? differencesBetween(before, fresh.parts ?? {}).filter(
        ({ kind }) => (hadChanges && fresh.parts) || kind !== 'download',
      )
    : []
  if (all.length === 0 && old?.parts) all.push(...unkeyedIn(fresh.parts ?? {}).filter(mayVary))
  const hasMovedDownload = all.some(({ kind }) => kind === 'download')
  const differences = all.map((one) => ({ ...one, cause: hasMovedDownload ? 'download' : causeOf(one) }))
  const ofRun = differences.filter(
    ({ cause, kind }) => cause === 'run' && ['after', 'unkeyed'].includes(kind) && !isGone,
  )
  const gap = !hadChanges
    ? 'not reviewed'
    : all.length > 0
      ? undefined
      : old.unrepeatable || hasVaryingObjects
        ? 'not kept'
        : 'earlier release'
  return {
    ...found,
    differences,
    gap,
    volatile: volatileEntries(withMovingPaths(ofRun), fresh.parts ?? {}, location?.region),
  }
}

/** For a plan id that no longer matches. */
export async function explainSuspects(run: FleetRun, results: Result[]): Promise<string> {
  const [values, downloads]: [string[], string[]] = [[], []]
  for (const { id, parts = {} } of results.filter(({ status }) => status === 'changes')) {
    const scope = await scopeOf(run, id)
    const all = Object.entries(parts).flatMap(([address, paths]) =>
      Object.keys(typeof paths === 'string' ? {} : paths).map((path) => ({ address, path })),
    )
    const isSuspect = (origin: Origin): boolean => origin.kind === 'data' || isFromJob(run, origin)
    const suspects = all.filter((value) => value.path !== ACTION && originsOfValue(scope, value).some(isSuspect))
    values.push(...volatileEntries(suspects, parts))
    downloads.push(...Object.keys(parts).filter((address) => /^(module\.[^.]+\.?)+$/.test(address)))
  }
  const fromJob = Object.keys(run.runtime.env).filter((name) => name.startsWith('TF_VAR_'))
  const inConfig = [...JSON.stringify(run.fleet.config).matchAll(/\$\{\s*env\.([\w-]+)/g)].map(([, name = '']) => name)
  return suspectsText({
    fromJob: unique([...fromJob, ...inConfig]),
    values: unique(values),
    downloads: unique(downloads),
  })
}

function isFromJob({ runtime, fleet }: FleetRun, origin: Origin): boolean {
  if (origin.kind !== 'variable') return false
  return (
    `TF_VAR_${origin.name}` in runtime.env ||
    /\$\{\s*env\./.test(JSON.stringify(fleet.config.vars?.[origin.name] ?? ''))
  )
}

/** With the modules that have been downloaded since the fleet was opened. */
async function scopeOf({ fleet }: FleetRun, id: string): Promise<Scope> {
  const { location, scope } = inspectionOf(fleet, id)
  return { ...scope, module: (await fleet.reader.root(location.dir, scope.variables, location.workspace)).module }
}

/** The locations whose files the base branch has changed since the reviewed plan's base. */
async function touchedByBase({ runtime, fleet, base }: FleetRun, reviewed: string | undefined): Promise<string[]> {
  const { git } = runtime
  if (!git || !base || reviewed === undefined || reviewed === base.sha) return []
  const changed = await git.obtain(reviewed).then(
    ({ sha }) => git.changedFiles(sha, base.sha),
    () => undefined,
  )
  return ids(
    !changed || changed.includes(fleet.file ?? '')
      ? fleet.locations
      : await touchedBy(runtime, fleet, changed, fleet.locations),
  )
}
