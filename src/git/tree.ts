import { createHash } from 'node:crypto'
import { lstatSync, readFileSync, readlinkSync } from 'node:fs'
import path from 'node:path'
import { type Files, isInside } from '../common/files.js'
import { cached, groupBy, unique } from '../common/lists.js'
import { code } from '../common/words.js'
import { type Git, type GitEntry, GitFailure } from './git.js'
import { indexOf, isLfsPointer } from './working-tree.js'

/** As many as Linux follows. */
const MOST_LINKS = 40

/** An entry with the repository that has its objects. Without one, git does not track it. */
type Node = GitEntry & { git?: Git }

/**
 * The files as a checkout of the commit would have them, with links followed and submodules filled in. What git tracks
 * neither then nor now, such as a backend file that an earlier step wrote, is taken from `disk` for both commits.
 */
export async function treeAt(git: Git, sha: string, disk: Files): Promise<Files> {
  const tree = new Tree(git.root, await indexOf(git), disk)
  await tree.mount(git, sha, git.root)
  return tree
}

class Tree implements Files {
  private readonly nodes = new Map<string, Node>()
  private readonly children = new Map<string, string[]>()
  private readonly submodules = new Map<string, Promise<void>>()
  private readonly blobs = new Map<string, Promise<Buffer>>()
  /** Each repository in the tree, by its folder. */
  private readonly mounts = new Map<string, { git: Git; sha: string; url?: string }>()

  constructor(
    private readonly root: string,
    private readonly trackedNow: Map<string, GitEntry>,
    private readonly disk: Files,
  ) {}

  async mount(git: Git, sha: string, dir: string, url?: string): Promise<void> {
    const entries = [...(await git.entries(sha))].map(([name, entry]) => ({ file: path.join(dir, name), entry }))
    for (const { file, entry } of entries) this.nodes.set(file, { ...entry, git })
    for (const [folder, inside] of groupBy(entries, ({ file }) => path.dirname(file)))
      this.children.set(
        folder,
        inside.map(({ file }) => path.basename(file)),
      )
    this.mounts.set(dir, { git, sha, url })
  }

  async read(file: string, maxBytes?: number): Promise<Buffer | undefined> {
    const [real, node] = (await this.find(file)) ?? []
    if (real === undefined || node?.kind !== 'file') return undefined
    return node.git ? this.content(real, node.git, node.oid) : this.disk.read(real, maxBytes)
  }

  async list(folder: string): Promise<string[] | undefined> {
    const [real, node] = (await this.find(folder)) ?? []
    if (real === undefined || (node?.kind !== 'folder' && node?.kind !== 'submodule')) return undefined
    const onDisk = (this.untracked(real)?.kind === 'folder' ? ((await this.disk.list(real)) ?? []) : []).filter(
      (name) => this.untracked(path.join(real, name)),
    )
    return unique([...(this.children.get(real) ?? []), ...onDisk]).sort()
  }

  async realPath(file: string): Promise<string> {
    return (await this.find(file))?.[0] ?? file
  }

  /** Walks the path as the system would. Undefined when it leads nowhere. */
  private async find(file: string): Promise<[string, Node] | undefined> {
    const steps = file.split(path.sep)
    let [real, links] = [path.parse(file).root, 0]
    let node: Node | undefined = { kind: 'folder', oid: '' }
    for (let step = steps.shift(); step !== undefined; step = steps.shift()) {
      if (node.kind === 'file') return undefined
      const next = path.join(real, step)
      node = this.nodes.get(next) ?? this.untracked(next)
      if (!node || links > MOST_LINKS) return undefined
      if (node.kind === 'link') {
        const target = node.git ? (await this.blob(node.git, node.oid)).toString() : readlinkSync(next)
        if (path.isAbsolute(target)) real = path.parse(target).root
        steps.unshift(...target.split(path.sep))
        links++
        continue
      }
      const { oid } = node
      if (node.kind === 'submodule') await cached(this.submodules, next, () => this.mountSubmodule(next, oid))
      real = next
    }
    return [real, node]
  }

  /** What is on disk there, unless the checkout's own commit put it there. */
  private untracked(file: string): Node | undefined {
    const isTracked = (at: string): boolean =>
      isInside(this.root, at) &&
      at !== this.root &&
      (['file', 'link'].includes(this.trackedNow.get(at)?.kind ?? '') || isTracked(path.dirname(at)))
    const stats = isTracked(file) ? undefined : lstatOrNothing(file)
    if (!stats || path.basename(file) === '.git') return undefined
    return { kind: stats.isSymbolicLink() ? 'link' : stats.isDirectory() ? 'folder' : 'file', oid: '' }
  }

  /** A submodule that is no longer checked out is fetched into the repository that held it. */
  private async mountSubmodule(dir: string, sha: string): Promise<void> {
    const [parentDir = '', parent] = [...this.mounts].findLast(([folder]) => isInside(folder, dir)) ?? []
    if (!parent) return
    const own = parent.git.submoduleAt(dir)
    if (own && (await own.obtain(sha).catch(() => undefined))) return this.mount(own, sha, dir)

    const name = path.relative(parentDir, dir)
    const settings = await parent.git.lines(['config', '-z', '--blob', `${parent.sha}:.gitmodules`, '--list'])
    const section = settings.find((line) => line.endsWith(`.path\n${name}`))?.replace(/path\n.*/s, 'url\n') ?? '\0'
    const written = settings.find((line) => line.startsWith(section))?.slice(section.length)
    if (!written) throw new GitFailure(`The submodule ${code(name)} has no \`url\` in \`.gitmodules\`.`)
    const origin = parent.url ?? (await parent.git.ask(['remote', 'get-url', 'origin']))?.toString().trim()
    const url = /^\.\.?\//.test(written) ? beside(origin ?? parentDir, written) : written
    await parent.git.obtain(sha, { remote: url })
    return this.mount(parent.git, sha, dir, url)
  }

  private async content(file: string, git: Git, oid: string): Promise<Buffer> {
    // Most files are the same in the checkout, which saves a process for each.
    const current = lstatOrNothing(file)?.isFile() ? readFileSync(file) : undefined
    const stored = current && objectId(current, oid) === oid ? current : await this.blob(git, oid)
    if (!isLfsPointer(stored)) return stored
    const name = path.relative(git.root, file)
    const filtered = await git.require(['cat-file', '--filters', `--path=${name}`, oid])
    if (isLfsPointer(filtered)) throw new GitFailure(`${code(name)} is in Git LFS, and could not be downloaded.`)
    return filtered
  }

  private blob(git: Git, oid: string): Promise<Buffer> {
    return cached(this.blobs, oid, () => git.require(['cat-file', 'blob', oid]))
  }
}

function lstatOrNothing(file: string): ReturnType<typeof lstatSync> {
  try {
    return lstatSync(file)
  } catch {
    return undefined
  }
}

function objectId(content: Buffer, like: string): string {
  const hash = createHash(like.length > 40 ? 'sha256' : 'sha1')
  return hash.update(`blob ${content.length}\0`).update(content).digest('hex')
}

/** A submodule's relative address starts at its parent's. */
function beside(origin: string, relative: string): string {
  const [, host = '', folder = ''] = /^(\w+:\/\/[^/]*|[^/:]+:)?(.*)$/.exec(origin) ?? []
  return host + path.posix.join(folder, relative)
}
