import { execFileSync } from 'node:child_process'
import { mkdirSync } from 'node:fs'
import path from 'node:path'
import { type FileSet, writeFiles } from './files.js'

export const GIT_ENV = {
  GIT_CONFIG_GLOBAL: '/dev/null',
  GIT_CONFIG_NOSYSTEM: '1',
  // Submodules are folders here.
  GIT_ALLOW_PROTOCOL: 'file',
  GIT_AUTHOR_NAME: 'sandbox',
  GIT_AUTHOR_EMAIL: 'sandbox@example.invalid',
  GIT_COMMITTER_NAME: 'sandbox',
  GIT_COMMITTER_EMAIL: 'sandbox@example.invalid',
}

export type MergeMethod = 'merge' | 'squash' | 'rebase'

export function git(cwd: string, ...args: string[]): string {
  return execFileSync('git', args, {
    cwd,
    env: { PATH: process.env.PATH, ...GIT_ENV },
    encoding: 'utf8',
    stdio: 'pipe',
  }).trim()
}

/** The repository as GitHub hosts it: branches, and a head and a test merge for each pull request. */
export class Remote {
  private commits = 0

  constructor(private readonly dir: string) {
    mkdirSync(dir, { recursive: true })
    this.git('init', '--quiet', '--initial-branch=main')
    this.git('config', 'uploadpack.allowAnySHA1InWant', 'true')
    this.git('config', 'uploadpack.allowFilter', 'true')
    this.git('commit', '--quiet', '--allow-empty', '--message=Start')
  }

  get url(): string {
    return `file://${path.resolve(this.dir)}`
  }

  git(...args: string[]): string {
    return git(this.dir, ...args)
  }

  tip(ref = 'main'): string {
    return this.git('rev-parse', ref)
  }

  has(commit: string): boolean {
    try {
      this.git('rev-parse', '--verify', '--end-of-options', `${commit}^{commit}`)
      return true
    } catch {
      return false
    }
  }

  /** Commits on top of `parent`, and points `ref` at the result. `submodules` are their commits, by path. */
  commit(ref: string, parent: string, files: FileSet, submodules: Record<string, string> = {}): string {
    this.git('checkout', '--quiet', '--detach', parent)
    writeFiles(this.dir, files)
    this.git('add', '--all')
    for (const [name, sha] of Object.entries(submodules)) {
      mkdirSync(path.join(this.dir, name), { recursive: true })
      this.git('update-index', '--add', '--cacheinfo', `160000,${sha},${name}`)
    }
    this.git('commit', '--quiet', '--allow-empty', `--message=Change ${++this.commits}`)
    return this.point(ref)
  }

  merge(ref: string, head: string, method: MergeMethod, branch = 'main'): string {
    this.git('checkout', '--quiet', '--detach', branch)
    if (method === 'rebase') this.git('cherry-pick', '--allow-empty', '-x', `${branch}..${head}`)
    else this.git('merge', '--quiet', '--no-commit', ...(method === 'squash' ? ['--squash'] : ['--no-ff']), head)
    if (method !== 'rebase') this.git('commit', '--quiet', '--allow-empty', `--message=Merge ${++this.commits}`)
    return this.point(ref)
  }

  /** What `actions/checkout` leaves: one commit, without history. */
  checkOut(sha: string, into: string, fetchOptions: string[] = []): void {
    mkdirSync(into, { recursive: true })
    git(into, 'init', '--quiet')
    git(into, 'remote', 'add', 'origin', this.url)
    git(into, 'fetch', '--quiet', '--depth=1', ...fetchOptions, 'origin', sha)
    git(into, 'checkout', '--quiet', '--detach', sha)
  }

  private point(ref: string): string {
    this.git('update-ref', ref, 'HEAD')
    return this.tip('HEAD')
  }
}
