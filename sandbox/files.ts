import { mkdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs'
import path from 'node:path'
import { fileURLToPath } from 'node:url'

export const PROJECT = path.resolve(fileURLToPath(import.meta.url), '../..')
export const PRECOMPILED = path.join(PROJECT, 'sandbox/precompiled.cjs')

/** Contents by relative path. Null deletes, and a script is made executable. */
export type FileSet = Record<string, string | { linkTo: string } | null>

export function writeFiles(dir: string, files: FileSet): void {
  for (const [name, content] of Object.entries(files)) {
    const file = path.join(dir, name)
    mkdirSync(path.dirname(file), { recursive: true })
    if (content === null) rmSync(file, { recursive: true })
    else if (typeof content === 'object') {
      rmSync(file, { force: true, recursive: true })
      symlinkSync(content.linkTo, file)
    } else writeFileSync(file, content, { mode: content.startsWith('#!') ? 0o755 : 0o644 })
  }
}
