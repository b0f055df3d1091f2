import path from 'node:path'
import type { Files } from '../common/files.js'
import { cached, groupBy, unique } from '../common/lists.js'
import type { Git } from './git.js'

/** The tree at another commit: git is asked only for the files that differ from the checkout. */
export function filesAt(git: Git, sha: string, changedFiles: string[], checkout: Files): Files {
  const changed = new Set(changedFiles)
  const changedByFolder = groupBy(changedFiles, (file) => path.dirname(file))
  const contents = new Map<string, Promise<Buffer | undefined>>()
  return {
    read: (file, maxBytes) =>
      changed.has(file) ? cached(contents, file, () => git.fileAt(sha, file)) : checkout.read(file, maxBytes),
    // A name that is listed and was added since simply reads as missing.
    list: async (folder) => {
      const names = [
        ...((await checkout.list(folder)) ?? []),
        ...(changedByFolder.get(folder) ?? []).map((file) => path.basename(file)),
      ]
      return names.length > 0 ? unique(names).sort() : undefined
    },
  }
}
