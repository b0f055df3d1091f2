import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs'
import path from 'node:path'

const SKIPPED_FOLDER = /^(\.git|\.terraform|node_modules|terraform\.tfstate\.d)$/
/** Terraform's own, which must survive whatever a generator did. */
const SKIPPED_FILE = /\.tfstate\b|^\.terraform\./
const LARGEST_RESTORED = 1024 * 1024

/** The files under a folder at one moment, to undo what a generator does to them. */
export class Snapshot {
  private readonly before = new Map<string, Buffer | undefined>()

  /** `otherRoots` are left alone where they lie inside the folder: their own generators may be running. */
  constructor(
    private readonly dir: string,
    private readonly otherRoots: Set<string>,
  ) {
    for (const file of filesUnder(dir, otherRoots)) this.before.set(file, contentOf(file))
  }

  /** The files that were added, changed or deleted since. */
  changed(): string[] {
    const differs = ([file, content]: [string, Buffer | undefined]): boolean =>
      content !== undefined && !(existsSync(file) && contentOf(file)?.equals(content))
    return [
      ...filesUnder(this.dir, this.otherRoots).filter((file) => !this.before.has(file)),
      ...[...this.before].filter(differs).map(([file]) => file),
    ]
  }

  restore(file: string): void {
    const content = this.before.get(file)
    if (content === undefined) return rmSync(file, { force: true })
    mkdirSync(path.dirname(file), { recursive: true })
    writeFileSync(file, content)
  }
}

function contentOf(file: string): Buffer | undefined {
  const stats = statSync(file, { throwIfNoEntry: false })
  return stats?.isFile() && stats.size <= LARGEST_RESTORED ? readFileSync(file) : undefined
}

function filesUnder(dir: string, skipped: Set<string>): string[] {
  return (existsSync(dir) ? readdirSync(dir, { withFileTypes: true }) : []).flatMap((entry) => {
    const file = path.join(dir, entry.name)
    if (entry.isDirectory())
      return SKIPPED_FOLDER.test(entry.name) || skipped.has(file) ? [] : filesUnder(file, skipped)
    return SKIPPED_FILE.test(entry.name) ? [] : [file]
  })
}
