import { expected, UserError } from '../../common/errors.js'
import { ids } from '../../common/lists.js'
import { code, shortCommit } from '../../common/words.js'
import { GitFailure } from '../../git/git.js'
import { treeAt } from '../../git/tree.js'
import type { Location } from '../../matrix/location.js'
import type { Applied } from '../../results/record.js'
import { stateDigest } from '../../results/result.js'
import type { MissedCheck } from '../../risks/rules/beyond-plan/not-checked.js'
import { disk } from '../disk.js'
import { safeMessage } from '../failure.js'
import { type Declared, type Fleet, inspectionOf, isStateKnown, readFleet } from './fleet.js'
import type { Runtime } from '../runtime.js'

const LEFT_BEHIND = '`location-removed`, `state-changed`'
const FETCH_ADVICE =
  'Let git fetch from the remote and its submodules, or check out without `filter` and `sparse-checkout`. Then plan again.'

/** The commit that this one is compared with. */
export interface BaseCommit {
  sha: string
  changedFiles: string[]
  /** Absent when that commit has no config, or one that cannot be read. */
  fleet?: Fleet
  /** States that the pull request applied at an earlier head, and has dropped since. */
  abandoned?: Declared[]
  notes: string[]
  missedChecks: MissedCheck[]
}

export async function openBaseCommit(runtime: Runtime, ref: string | undefined): Promise<BaseCommit | undefined> {
  if (ref === undefined) return undefined
  if (!runtime.git) throw new UserError(`The base ${code(ref)} needs a git checkout, and this folder is not in one.`)
  const { sha } = await runtime.git.obtain(ref)
  let changedFiles: string[] = []
  try {
    // In a workflow, an untracked file is an earlier step's and no part of the change.
    changedFiles = [...(await runtime.git.changedFiles(sha)), ...(runtime.runner ? [] : await runtime.git.newFiles())]
    const files = await treeAt(runtime.git, sha, disk)
    // A config file at the base stands, even if this commit has replaced it with the `regions` input.
    const fromFile =
      runtime.source.regions &&
      (await readFleet({ ...runtime, source: { ...runtime.source, regions: undefined } }, files, true, changedFiles))
    const fleet = fromFile || (await readFleet(runtime, files, true, changedFiles))
    return { sha, changedFiles, fleet, notes: [], missedChecks: [] }
  } catch (error) {
    const cause = safeMessage(runtime, expected(error))
    if (error instanceof GitFailure) {
      const check = `for states that this change leaves behind (${LEFT_BEHIND})`
      return { sha, changedFiles, notes: [], missedChecks: [{ check, cause, fix: FETCH_ADVICE }] }
    }
    // A broken config has applied nothing since it broke, and the change that mends it must stay easy.
    const note = `**Removed locations were not checked**: the config at ${code(shortCommit(sha))} is broken (${code(cause.split('\n')[0] ?? '')}).`
    return { sha, changedFiles, notes: [note], missedChecks: [] }
  }
}

/** Neither the base nor this commit knows a location that a pull request added, applied and took out again. */
export async function withAbandoned(
  runtime: Runtime,
  base: BaseCommit,
  fleet: Fleet,
  applied: Applied,
): Promise<BaseCommit> {
  const missing = new Set(applied.appliedStates)
  const take = (from: Fleet | undefined): Declared[] =>
    [...(from?.inspections.values() ?? [])].filter(({ identity }) => missing.delete(stateDigest(identity)))
  take(fleet)
  take(base.fleet)
  const [abandoned, unread]: [Declared[], MissedCheck[]] = [[], []]
  for (const head of applied.appliedHeads?.toReversed() ?? []) {
    if (missing.size === 0) break
    const earlier = await openBaseCommit(runtime, head).catch((error: unknown) => safeMessage(runtime, error))
    if (typeof earlier === 'object' && earlier.fleet) abandoned.push(...take(earlier.fleet))
    else
      unread.push({
        check: `what this pull request applied at ${code(shortCommit(head))} (${LEFT_BEHIND})`,
        cause: typeof earlier === 'string' ? earlier : (earlier?.missedChecks[0]?.cause ?? 'its config cannot be read'),
        fix: 'Make sure that each location which was applied then is still listed, or is empty. Then accept this.',
      })
  }
  return { ...base, abandoned, missedChecks: [...base.missedChecks, ...(missing.size > 0 ? unread : [])] }
}

/** Before `generate` has written a backend, only the id tells one state from another. */
const stateOrId = (declared: Declared): string => (isStateKnown(declared) ? declared.stateKey : declared.id)

/** The location's state as the base commit has it. */
export function inBase(base: BaseCommit | undefined, declared: Declared): Declared | undefined {
  return [...(base?.fleet?.inspections.values() ?? [])].find((former) => stateOrId(former) === stateOrId(declared))
}

/** The states of the base config that no location of this one is known to own, and that nobody let go of. */
export function statesLeftBehind(fleet: Fleet, base: BaseCommit | undefined): Declared[] {
  const owned = new Set([...fleet.inspections.values()].filter(isStateKnown).map(({ stateKey }) => stateKey))
  const kept = new Set(ids(fleet.kept))
  return [...(base?.fleet?.inspections.values() ?? []), ...(base?.abandoned ?? [])].filter(
    (former) => !owned.has(stateOrId(former)) && !kept.has(former.id) && former.location.retire !== 'keep',
  )
}

export function droppedRegions(base: BaseCommit | undefined, location: Location): string[] {
  const before = base?.fleet?.inspections.get(location.id)?.location.regions ?? []
  return before.filter((region) => !location.regions.includes(region) && !(region in location.retiredRegions))
}

/** The states whose outputs this one may hold: also those that it used until this change. */
export function sourcesOf(fleet: Fleet, base: BaseCommit | undefined, location: Location): Declared[] {
  const former = inBase(base, inspectionOf(fleet, location.id))?.location.needs ?? []
  return [
    ...[...location.needs, ...location.retiredSources].flatMap((id) => fleet.inspections.get(id) ?? []),
    ...former.flatMap((id) => base?.fleet?.inspections.get(id) ?? []),
  ]
}
