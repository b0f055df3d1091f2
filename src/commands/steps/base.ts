import { UserError } from '../../common/errors.js'
import { code, shortCommit } from '../../common/words.js'
import { disk } from '../../config/disk.js'
import { filesAt } from '../../git/files-at.js'
import type { Host } from './host.js'
import { type Project, readProject } from './project.js'

/** The commit that this one is compared with. */
export interface Base {
  changedFiles: string[]
  /** Absent when that commit has no config, or one that cannot be read. */
  project?: Project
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
