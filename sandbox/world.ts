import { mkdtempSync, realpathSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import path from 'node:path'
import { Cloud } from './cloud/cloud.js'
import { inOwnProcess, inThisProcess } from './cloud/launchers.js'
import { type FileSet, PRECOMPILED, PROJECT, writeFiles } from './files.js'
import { commentEvent, pullRequestEvent, pushEvent, type Trigger } from './github/events.js'
import { type Approval, type Comment, type Pull, REPOSITORY, Repository, type User, USERS } from './github/model.js'
import { GitHub } from './github/server.js'
import { type Finished, start } from './process.js'
import { GIT_ENV, Remote } from './remote.js'
import { runAction, type Step, type StepResult } from './runner.js'

/** Those of the README's workflow, less the one that only `aws-role` needs. */
export const PERMISSIONS = ['contents: read', 'pull-requests: write', 'statuses: write', 'actions: read']

export interface RunOptions extends Partial<
  Pick<Step, 'inputs' | 'env' | 'node' | 'release' | 'cancelWhen' | 'graceMs' | 'beforePost'>
> {
  actor?: User
  permissions?: string[]
  /** The commit that the workflow checks out, in place of the event's. */
  checkout?: string
  attempt?: number
  /** Of the run's environments. */
  approvals?: Approval[]
  /** For the checkout's `git fetch`, such as a filter. */
  fetchOptions?: string[]
  /** What the job's earlier steps do to the checkout. */
  earlierSteps?: (workspace: string) => void
}

/** The simulated cloud, or the emulator that the real provider talks to. */
export interface AnyCloud {
  /** What points Terraform at it. */
  readonly env: Record<string, string>
  close?: () => void
}

/** A repository on GitHub, a runner and a cloud, all in one temporary folder and on loopback. */
export class World<ItsCloud extends AnyCloud = Cloud> {
  readonly repo: Repository
  /** A folder that outlives every job, for local states. */
  readonly states: string
  /** Where `cli` runs. */
  readonly desk: string
  /** Every run gets these inputs. */
  inputs: Step['inputs'] = {}
  github!: GitHub
  private isQuick = false

  private constructor(
    readonly dir: string,
    readonly cloud: ItsCloud,
  ) {
    this.repo = new Repository(new Remote(path.join(dir, 'remote')))
    this.states = path.join(dir, 'states')
    this.desk = path.join(dir, 'desk')
    writeFiles(dir, { 'desk/.keep': '', 'home/.keep': '', 'tmp/.keep': '' })
  }

  static create(): Promise<World> {
    return World.around((dir) => new Cloud(dir, inOwnProcess(dir)))
  }

  /** Spares each run most of the time that Node and the provider take to start, so it is no world to measure in. */
  static async quick(): Promise<World> {
    const world = await World.around(async (dir) => new Cloud(dir, await inThisProcess()))
    world.isQuick = true
    return world
  }

  static async around<Started extends AnyCloud>(
    startCloud: (dir: string) => Started | Promise<Started>,
  ): Promise<World<Started>> {
    const dir = mkdtempSync(path.join(realpathSync(tmpdir()), 'sandbox-'))
    const world = new World(dir, await startCloud(path.join(dir, 'cloud')))
    world.github = await GitHub.start(world.repo)
    return world
  }

  close(): void {
    this.github.server.close()
    this.cloud.close?.()
    rmSync(this.dir, { recursive: true, force: true, maxRetries: 3 })
  }

  /** Almost nothing of the machine's own environment, so no credential and no proxy gets in. */
  get env(): Record<string, string | undefined> {
    return {
      PATH: process.env.PATH,
      GOMAXPROCS: process.env.GOMAXPROCS,
      HOME: path.join(this.dir, 'home'),
      TMPDIR: path.join(this.dir, 'tmp'),
      ...GIT_ENV,
      ...this.cloud.env,
    }
  }

  write(files: FileSet): void {
    writeFiles(this.desk, files)
  }

  /** Runs any program at the desk. */
  exec(command: string, args: string[], env: Step['env'] = {}): Promise<Finished> {
    return start(command, args, { cwd: this.desk, env: { ...this.env, ...env } }).finished
  }

  cli(args: string[], env?: Step['env']): Promise<Finished> {
    return this.exec(
      process.execPath,
      [...(this.isQuick ? [PRECOMPILED] : []), path.join(PROJECT, 'dist/cli/index.js'), ...args],
      env,
    )
  }

  /** The run that a push to the pull request starts. */
  plan(pull: Pull, options?: RunOptions): Promise<StepResult> {
    return this.runOn(pullRequestEvent(pull), options)
  }

  /** Comments on the pull request, and runs the workflow that this starts. */
  say(pull: Pull, body: string, options: RunOptions = {}): Promise<StepResult> {
    return this.answer(this.repo.comment(pull.number, options.actor ?? USERS.author, body), options)
  }

  answer(comment: Comment, options?: RunOptions): Promise<StepResult> {
    return this.runOn(commentEvent(this.repo, comment), options)
  }

  dispatch(inputs: Step['inputs'], options?: RunOptions): Promise<StepResult> {
    return this.run('workflow_dispatch', this.repo.remote.tip(), {}, { ...options, inputs })
  }

  /** The run that merging the pull request starts. */
  afterMerge(pull: Pull, options: RunOptions = {}): Promise<StepResult> {
    return this.runOn(pushEvent(pull), { ...options, inputs: { command: 'apply', ...options.inputs } })
  }

  private runOn({ name, sha, payload, actor }: Trigger, options?: RunOptions): Promise<StepResult> {
    return this.run(name, sha, payload, { actor, ...options })
  }

  run(event: string, sha: string, payload: object, options: RunOptions = {}): Promise<StepResult> {
    const runId = this.repo.startRun(options.approvals)
    const dir = path.join(this.dir, `run ${runId}`)
    this.repo.remote.checkOut(options.checkout ?? sha, path.join(dir, 'workspace'), options.fetchOptions)
    options.earlierSteps?.(path.join(dir, 'workspace'))
    const permissions = options.permissions ?? PERMISSIONS
    const token = this.github.issueToken(permissions)
    const env = {
      ...this.env,
      GITHUB_API_URL: this.github.server.url,
      GITHUB_SERVER_URL: 'https://github.example',
      GITHUB_REPOSITORY: REPOSITORY,
      GITHUB_EVENT_NAME: event,
      GITHUB_SHA: sha,
      GITHUB_ACTOR: (options.actor ?? USERS.author).login,
      GITHUB_RUN_ID: String(runId),
      GITHUB_RUN_ATTEMPT: String(options.attempt ?? 1),
      RUNNER_ENVIRONMENT: 'self-hosted',
      ...this.github.oidcEnv(permissions),
      ...options.env,
    }
    const inputs = { ...this.inputs, ...options.inputs }
    return runAction({
      ...options,
      isQuick: this.isQuick && !options.release,
      dir,
      token,
      env,
      inputs,
      payload: { ...payload, repository: { default_branch: 'main' } },
    })
  }

  planComment(pull: Pull): Comment {
    const comment = this.repo
      .commentsOn(pull.number)
      .find(({ author, body }) => author === USERS.bot && body.startsWith('<!-- tf-regions:plan'))
    if (!comment) throw new Error('There is no plan comment')
    return comment
  }

  /** The plan comment without its hidden lines. */
  shown(pull: Pull): string {
    return this.planComment(pull)
      .body.replace(/^<!--.*-->$/gm, '')
      .trim()
  }

  lastAnswer(pull: Pull): string {
    return this.repo.commentsOn(pull.number).at(-1)?.body ?? ''
  }

  /** A root module's first lines: the simulated provider, and a local backend outside every checkout. */
  root(
    major: 5 | 6,
    backend = `backend "local" {\n    path = "${this.states}/default.tfstate"\n    workspace_dir = "${this.states}"\n  }`,
  ): string {
    return `terraform {
  required_providers {
    aws = { source = "hashicorp/aws", version = "${major}.0.0" }
  }
  ${backend}
}
variable "region" {}
provider "aws" { region = var.region }
`
  }

  /** A lock file for that root, as a team would commit it. */
  static lockFile(major: 5 | 6): string {
    return `provider "registry.terraform.io/hashicorp/aws" {\n  version     = "${major}.0.0"\n  constraints = "${major}.0.0"\n}\n`
  }
}
