import type { Applied } from '../results/record.js'
import { UserError } from '../common/errors.js'
import { code, shortCommit } from '../common/words.js'
import { disk } from './disk.js'
import { filesAt } from '../git/files-at.js'
import { stateDigest } from '../results/result.js'
import type { Inspection } from '../matrix/inspect.js'
import type { Host } from './runtime.js'
import { type Project, readProject } from './fleet.js'

/** The commit that this one is compared with. */
export interface Base {
  changedFiles: string[]
  /** Absent when that commit has no config, or one that cannot be read. */
  project?: Project
  /** States that the pull request applied at an earlier head, and has dropped since. */
  abandoned?: Inspection[]
  notes: string[]
}

export async function openBase(host: Host, ref: string | undefined): Promise<Base | undefined> {
  if (ref === undefined) return undefined
  if (!host.git) throw new UserError(`The base ${code(ref)} needs a git checkout, and this folder is not in one.`)
  const { sha } = await host.git.obtain(ref)
  const changedFiles = await host.git.changedFiles(sha)
  const files = filesAt(host.git, sha, changedFiles, disk)
  try {
    // A config file at the base stands, even if this commit has replaced it with the `regions` input.
    const fromFile =
      host.source.regions &&
      (await readProject({ ...host, source: { ...host.source, regions: undefined } }, files, true))
    return { changedFiles, project: fromFile || (await readProject(host, files, true)), notes: [] }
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
export async function withAbandoned(host: Host, base: Base, project: Project, applied: Applied): Promise<Base> {
  const missing = new Set(applied.appliedStates)
  const take = (from: Project | undefined): Inspection[] =>
    [...(from?.inspections.values() ?? [])].filter(({ identity }) => missing.delete(stateDigest(identity)))
  take(project)
  take(base.project)
  const [abandoned, notes]: [Inspection[], string[]] = [[], [...base.notes]]
  for (const head of applied.appliedHeads?.toReversed() ?? []) {
    if (missing.size === 0) break
    const earlier = await openBase(host, head).catch(() => undefined)
    abandoned.push(...take(earlier?.project))
    if (!earlier?.project)
      notes.push(`**What was applied at ${code(shortCommit(head))} was not checked**: its config cannot be read.`)
  }
  return { ...base, abandoned, notes }
}
