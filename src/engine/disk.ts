import { existsSync, statSync } from 'node:fs'
import { readdir, readFile, realpath, stat } from 'node:fs/promises'
import { UserError } from '../common/errors.js'
import type { Files } from '../common/files.js'
import { textAt } from '../common/json.js'
import { mebibytes } from '../common/limits.js'
import { code } from '../common/words.js'

async function unlessMissing<Value>(path: string, read: () => Promise<Value>): Promise<Value | undefined> {
  try {
    return await read()
  } catch (error) {
    const reason = textAt(error, 'code')
    if (reason === undefined) throw error
    if (['ENOENT', 'ENOTDIR', 'EISDIR'].includes(reason)) return undefined
    throw new UserError(`Cannot read ${code(path)} (${reason}). Check its permissions.`)
  }
}

export function isFolder(path: string): boolean {
  return existsSync(path) && statSync(path).isDirectory()
}

export const disk: Files = {
  read: (path, maxBytes = Infinity) =>
    unlessMissing(path, async () => {
      const { size } = await stat(path)
      if (size > maxBytes) {
        throw new UserError(`${code(path)} has ${mebibytes(size)}, and the limit is ${mebibytes(maxBytes)}. Split it.`)
      }
      return readFile(path)
    }),
  list: (folder) => unlessMissing(folder, async () => (await readdir(folder)).sort()),
  realPath: (path) => realpath(path).catch(() => path),
}
