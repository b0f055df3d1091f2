import { realpathSync } from 'node:fs'
import path from 'node:path'
import { exec } from '@actions/exec'
import { UserError } from '../common/errors.js'
import type { Environment } from '../common/files.js'
import { cached } from '../common/lists.js'
import { code } from '../common/words.js'

export interface Commit {
  sha: string
  parents: string[]
}

interface Answer {
  ok: boolean
  stdout: Buffer
  stderr: string
}

async function run(cwd: string, args: string[], env: Environment): Promise<Answer> {
  const [stdout, stderr]: [Buffer[], Buffer[]] = [[], []]
  const status = await exec('git', args, {
    cwd,
    env: { ...env, GIT_TERMINAL_PROMPT: '0', GIT_LITERAL_PATHSPECS: '1', GIT_OPTIONAL_LOCKS: '0' },
    silent: true,
    ignoreReturnCode: true,
    listeners: { stdout: (chunk) => stdout.push(chunk), stderr: (chunk) => stderr.push(chunk) },
  })
  return { ok: status === 0, stdout: Buffer.concat(stdout), stderr: Buffer.concat(stderr).toString().trim() }
}

export class Git {
  private readonly tracked = new Map<string, Promise<boolean>>()

  private constructor(
    readonly root: string,
    private readonly env: Environment,
    /** Settings that only `fetch` gets. */
    private readonly credentials: Environment,
  ) {}

  /** Undefined outside a repository, and where git is not installed. */
  static async open(dir: string, env: Environment, credentials: Environment = {}): Promise<Git | undefined> {
    const answer = await run(dir, ['rev-parse', '--show-toplevel'], env).catch(() => undefined)
    return answer?.ok ? new Git(realpathSync(answer.stdout.toString().trim()), env, credentials) : undefined
  }

  /** Reads the object itself, because a shallow clone hides parents from `rev-parse`. */
  async commit(ref: string): Promise<Commit | undefined> {
    const sha = (await this.ask(['rev-parse', '--verify', '--quiet', '--end-of-options', `${ref}^{commit}`]))
      ?.toString()
      .trim()
    if (!sha) return undefined
    const header = (await this.require(['cat-file', 'commit', sha])).toString().split('\n\n')[0] ?? ''
    return { sha, parents: [...header.matchAll(/^parent (\w+)$/gm)].map(([, parent = '']) => parent) }
  }

  /** The commit, fetched first if the checkout lacks it. */
  async obtain(ref: string): Promise<Commit> {
    const known = await this.commit(ref)
    if (known) return known
    const isShallow = (await this.require(['rev-parse', '--is-shallow-repository'])).toString().trim() === 'true'
    const args = [
      'fetch',
      '--quiet',
      '--no-tags',
      ...(isShallow ? ['--depth=2'] : []),
      '--end-of-options',
      'origin',
      ref.replace(/^origin\//, ''),
    ]
    const answer = await run(this.root, args, { ...this.env, ...this.credentials })
    const fetched = answer.ok ? await this.commit('FETCH_HEAD') : undefined
    if (fetched) return fetched
    throw new UserError(
      `The commit ${code(ref)} is not in the checkout and cannot be fetched. Check its name, and the access to \`origin\`; a job needs \`contents: read\`.\n${answer.stderr}`,
    )
  }

  async checkOut(sha: string): Promise<void> {
    await this.require(['-c', 'core.hooksPath=/dev/null', 'checkout', '--quiet', '--detach', sha])
  }

  /** Absolute paths that differ between the commit and the working tree, or another commit. */
  changedFiles(from: string, to?: string): Promise<string[]> {
    return this.paths(['diff', '--name-only', '--no-renames', '-z', from, ...(to ? [to] : []), '--'])
  }

  tracks(file: string): Promise<boolean> {
    return cached(this.tracked, file, async () => Boolean((await this.ask(['ls-files', '--', file]))?.length))
  }

  /** Undefined when the commit has no such file. */
  fileAt(sha: string, file: string): Promise<Buffer | undefined> {
    return this.ask(['cat-file', 'blob', `${sha}:${path.relative(this.root, file)}`])
  }

  /** The uncommitted changes to tracked files, one entry for each file. */
  async uncommitted(): Promise<string[]> {
    const diff = (await this.require(['diff', '--no-color', '--no-ext-diff'])).toString()
    return diff.split(/^(?=diff --git )/m).filter(Boolean)
  }

  private async paths(args: string[]): Promise<string[]> {
    return (await this.require(args))
      .toString()
      .split('\0')
      .filter(Boolean)
      .map((file) => path.join(this.root, file))
  }

  private async ask(args: string[]): Promise<Buffer | undefined> {
    const answer = await run(this.root, args, this.env)
    return answer.ok ? answer.stdout : undefined
  }

  private async require(args: string[]): Promise<Buffer> {
    const answer = await run(this.root, args, this.env)
    if (!answer.ok) throw new UserError(`${code(`git ${args.join(' ')}`)} failed.\n${answer.stderr}`)
    return answer.stdout
  }
}
