import { UserError } from '../common/errors.js'
import { code, shortCommit } from '../common/words.js'
import { filesAt } from '../git/files-at.js'
import type { Inspection } from '../matrix/inspect.js'
import type { Applied } from '../results/record.js'
import { stateDigest } from '../results/result.js'
import { disk } from './disk.js'
import { type Fleet, readFleet } from './fleet.js'
import type { Runtime } from './runtime.js'

/** The commit that this one is compared with. */
export interface BaseCommit {
  changedFiles: string[]
  /** Absent when that commit has no config, or one that cannot be read. */
  fleet?: Fleet
  /** States that the pull request applied at an earlier head, and has dropped since. */
  abandoned?: Inspection[]
  notes: string[]
}

export async function openBaseCommit(runtime: Runtime, ref: string | undefined): Promise<BaseCommit | undefined> {
  if (ref === undefined) return undefined
  if (!runtime.git) throw new UserError(`The base ${code(ref)} needs a git checkout, and this folder is not in one.`)
  const { sha } = await runtime.git.obtain(ref)
  const changedFiles = await runtime.git.changedFiles(sha)
  const files = filesAt(runtime.git, sha, changedFiles, disk)
  try {
    // A config file at the base stands, even if this commit has replaced it with the `regions` input.
    const fromFile =
      runtime.source.regions &&
      (await readFleet({ ...runtime, source: { ...runtime.source, regions: undefined } }, files, true))
    return { changedFiles, fleet: fromFile || (await readFleet(runtime, files, true)), notes: [] }
  } catch (error) {
    if (!(error instanceof UserError)) throw error
    const cause = code(error.message.split('\n')[0] ?? '')
    return {
      changedFiles,
      notes: [
        `**Removed locations were not checked**: the config at ${code(shortCommit(sha))} cannot be read (${cause}).`,
      ],
    }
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
  const take = (from: Fleet | undefined): Inspection[] =>
    [...(from?.inspections.values() ?? [])].filter(({ identity }) => missing.delete(stateDigest(identity)))
  take(fleet)
  take(base.fleet)
  const [abandoned, notes]: [Inspection[], string[]] = [[], [...base.notes]]
  for (const head of applied.appliedHeads?.toReversed() ?? []) {
    if (missing.size === 0) break
    const earlier = await openBaseCommit(runtime, head).catch(() => undefined)
    abandoned.push(...take(earlier?.fleet))
    if (!earlier?.fleet)
      notes.push(`**What was applied at ${code(shortCommit(head))} was not checked**: its config cannot be read.`)
  }
  return { ...base, abandoned, notes }
}
