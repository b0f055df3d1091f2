import { existsSync, readFileSync, statSync } from 'node:fs'
import path from 'node:path'
import type { Git, GitEntry } from './git.js'

const LARGEST_LFS_POINTER = 1024

/** A path at which the checkout is not its commit. */
export interface CheckoutFault {
  file: string
  kind: 'edited' | 'sparse' | 'lfs' | 'absent submodule' | 'moved submodule'
  /** The repository that tracks it. */
  git: Git
}

export function isLfsPointer(content: Buffer): boolean {
  return content.length < LARGEST_LFS_POINTER && content.toString().startsWith('version https://git-lfs')
}

/** What git tracks in the checkout and in its submodules, by absolute path. */
export async function indexOf(git: Git): Promise<Map<string, GitEntry>> {
  const index = new Map<string, GitEntry>()
  for (const [name, entry] of await git.entries()) {
    const file = path.join(git.root, name)
    index.set(file, entry)
    const submodule = entry.kind === 'submodule' && git.submoduleAt(file)
    if (submodule) for (const [inner, its] of await indexOf(submodule)) index.set(inner, its)
  }
  return index
}

export async function faultsOf(git: Git): Promise<CheckoutFault[]> {
  const as = (kind: CheckoutFault['kind'], names: string[]): CheckoutFault[] =>
    names.map((name) => ({ file: path.join(git.root, name), kind, git }))
  const [edited, tagged, inLfs] = await Promise.all([
    git.lines(['diff', '--name-only', '--no-renames', '--ignore-submodules=all', '-z', 'HEAD', '--']),
    git.lines(['ls-files', '-t', '-s', '-z']),
    git.lines(['ls-files', '-z', '--', ':(attr:filter=lfs)']),
  ])
  const nameIn = (line: string): string => line.slice(line.indexOf('\t') + 1)
  const isPointer = ({ file }: CheckoutFault): boolean =>
    (statSync(file, { throwIfNoEntry: false })?.size ?? Infinity) < LARGEST_LFS_POINTER &&
    isLfsPointer(readFileSync(file))
  const faults = [
    ...as('edited', edited),
    ...as('sparse', tagged.filter((line) => /^S (?!160000)/.test(line)).map(nameIn)).filter(
      ({ file }) => !existsSync(file),
    ),
    ...as('lfs', inLfs).filter(isPointer),
  ]
  for (const line of tagged.filter((candidate) => candidate.startsWith('160000', 2))) {
    const submodule = git.submoduleAt(path.join(git.root, nameIn(line)))
    if (!submodule) faults.push(...as('absent submodule', [nameIn(line)]))
    else if ((await submodule.commit('HEAD'))?.sha !== line.split(' ')[2])
      faults.push(...as('moved submodule', [nameIn(line)]))
    else faults.push(...(await faultsOf(submodule)))
  }
  return faults
}

/** Tries to fetch what is missing. It never undoes an edit, and leaves the verdict to the next look. */
export async function bringToCommit({ file, kind, git }: CheckoutFault): Promise<void> {
  const name = path.relative(git.root, file)
  const at = (...args: string[]): string[] => ['--literal-pathspecs', ...args, '--', name]
  if (kind === 'sparse') {
    // A checkout that cannot fetch the file would leave it marked as deleted.
    if (await git.ask(['cat-file', '-s', `HEAD:${name}`]))
      await git.ask(at('checkout', '--ignore-skip-worktree-bits', 'HEAD'))
  } else if (kind === 'lfs') {
    await git.ask(['lfs', 'install', '--local', '--skip-repo'])
    await git.ask(['lfs', 'pull', `--include=${name}`, '--exclude='])
  } else if (kind !== 'edited') {
    await git.ask(at('submodule', 'sync'))
    const update = at('submodule', 'update', '--init', '--checkout')
    if (!(await git.ask(update))) await git.ask([...(await git.overHttps()), ...update])
  }
}
