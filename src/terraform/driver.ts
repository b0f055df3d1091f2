import { chmodSync, existsSync, readdirSync, readFileSync, rmSync } from 'node:fs'
import path from 'node:path'
import { unzipSync } from 'fflate'
import type { Environment } from '../common/files.js'
import { digest, type Fields, mapValues } from '../common/json.js'
import { environmentOf, type Inspection } from '../matrix/inspect/inspect.js'
import type { Hook, Location } from '../matrix/location.js'
import { ownVariables, variableFlags } from '../matrix/inspect/root-inputs.js'
import { localStateFile } from '../matrix/inspect/state.js'
import { parseExactJson } from '../plan/json-text.js'
import type { Outputs } from '../plan/outputs.js'
import type { Plan } from '../plan/plan.js'
import { readPlan } from '../plan/read-plan.js'
import { readState, type State } from '../plan/state.js'
import {
  applyArguments,
  backupArguments,
  getArguments,
  initArguments,
  planArguments,
  splitBackendConfig,
  type ToolCommand,
  type UserCommand,
  userVariableChannel,
  variableChannel,
  type VariableChannel,
} from './arguments.js'
import { asEnvironment, hookVariables, locationEnvironment, passable, pinnedBackendSettings } from './environment.js'
import { reportsError, withoutValues } from './messages.js'
import { CommandFailure, type Exit, type Invocation, shellCommand } from './process/process.js'
import type { InstalledProvider } from './providers.js'
import type { SchemaServer } from './schema-server.js'
import type { Terraform } from './terraform.js'

type Phase = 'plan' | 'apply'

/** Variables that must keep a path in the checkout, also for a location that runs in a copy. */
const KEEPS_PATH = /^(TF_(VAR|CLI|PLUGIN)_|HOME$|TMPDIR$)/

/** Undefined for a state that only Terraform can read: a remote one, or an encrypted file. */
export function plainLocalState(file: string | undefined): State | undefined {
  const text = file && (existsSync(file) ? readFileSync(file, 'utf8') : '')
  return text === undefined || text.includes('"encrypted_data"') ? undefined : readState(text)
}

/** Runs Terraform and hooks for one location. */
export class Driver {
  readonly location: Location
  private dataDir?: string
  private providers: InstalledProvider[] = []
  private variablesFile?: string

  constructor(
    private readonly terraform: Terraform,
    readonly inspection: Inspection,
    /** Leads from the checkout into the folder that the location runs in. */
    readonly pathOf = (file: string): string => file,
  ) {
    this.location = inspection.location
  }

  /** Downloads modules into the folder's own `.terraform`. */
  async getModules(): Promise<void> {
    await this.succeed('get', getArguments(this.location), { TF_DATA_DIR: undefined })
  }

  /** Sets up a data folder for the backend. It installs the providers that the `code` needs, or the `state` too. */
  async init(dataDir: string, scope: 'backend' | 'code' | 'state'): Promise<string> {
    const pinned = pinnedBackendSettings(this.inspection, this.terraform.env)
    const { inFile, inline } = splitBackendConfig({ ...pinned, ...this.location.backendConfig })
    const file =
      Object.keys(inFile).length > 0 ? [this.terraform.scratch.write('backend.json', JSON.stringify(inFile))] : []
    // From the root's folder, because a `=` in the checkout's own path would make a setting of the file.
    const files = this.location.backendFiles.map((name) => path.relative(this.location.dir, name))
    const args = initArguments({
      backendConfigs: [...files, ...file, ...inline],
      extra: this.location.args.init,
      isFirst: scope !== 'backend',
      hasModules: this.inspection.source.callsRemoteModules || this.inspection.source.computedSources.length > 0,
    })
    // With a new workspace selected, init fails on most backends once any other workspace exists.
    const inDefault = scope === 'state' || this.inspection.backend.type === 'cloud' ? {} : { TF_WORKSPACE: undefined }
    await this.succeed('init', args, { TF_DATA_DIR: dataDir, ...inDefault })
    return dataDir
  }

  /** The workspaces of one backend share a data folder. */
  attach(dataDir: string, providers: InstalledProvider[]): void {
    this.dataDir = dataDir
    this.providers = providers
  }

  async plan(): Promise<{ exit: Exit; planFile: string }> {
    const planFile = this.terraform.scratch.path('plan')
    const exit = await this.tool('plan', planArguments(this.location, planFile))
    if (existsSync(planFile)) chmodSync(planFile, 0o600)
    return { exit, planFile }
  }

  async show(planFile: string): Promise<{ plan: Plan; json: string }> {
    const exit = await this.withoutProviders('show', ['-json', '-no-color', planFile])
    // Its standard output is the plan with every secret in clear, so a failure shows the other stream only.
    if (exit.status !== 0) throw new CommandFailure(this.describe('show'), exit, exit.stderr)
    const json = exit.stdout.slice(exit.stdout.search(/^\{/m))
    return { plan: readPlan(parseExactJson(json)), json }
  }

  /** The serial of the state that the plan was made from. Undefined where the file is encrypted, or only names a run. */
  serialIn(planFile: string): number | undefined {
    try {
      const { tfstate } = unzipSync(readFileSync(planFile), { filter: ({ name }) => name === 'tfstate' })
      const serial = /"serial":\s*(\d+)/.exec(Buffer.from(tfstate?.subarray(0, 500) ?? []).toString())?.[1]
      return serial === undefined ? undefined : Number(serial)
    } catch {
      return undefined
    }
  }

  apply(planFile: string): Promise<Exit> {
    return this.tool('apply', applyArguments(this.location, planFile))
  }

  async state(workspace = this.location.workspace): Promise<State> {
    const local = plainLocalState(localStateFile({ ...this.inspection, dir: this.location.dir, workspace, env: {} }))
    if (local) return local
    const exit = await this.withoutProviders('state pull', ['-no-color'], { TF_WORKSPACE: workspace })
    if (exit.status !== 0) throw new CommandFailure(this.describe('state pull'), exit, exit.stderr)
    return readState(exit.stdout.slice(Math.max(0, exit.stdout.search(/^\{/m))))
  }

  async workspaces(): Promise<string[]> {
    if (this.inspection.backend.type === 'local') {
      const folder = path.resolve(
        localStateFile({ ...this.inspection, dir: this.location.dir, workspace: 'any', env: {} }) ?? '',
        '../..',
      )
      return ['default', ...(existsSync(folder) ? readdirSync(folder) : [])]
    }
    if (['http', 'cloud'].includes(this.inspection.backend.type)) return []
    const { stdout } = await this.succeed('workspace list', ['-no-color'], { TF_WORKSPACE: undefined })
    return [...stdout.matchAll(/^[* ] (\S+)$/gm)].map(([, name = '']) => name)
  }

  hook({ command, env }: Hook, cwd: string, outputs?: Outputs): Promise<Exit> {
    const variables = { ...hookVariables(this.location, this.variables(), outputs), ...env }
    return this.run(outputs ? 'apply' : 'plan', { ...shellCommand(command), cwd }, variables)
  }

  /** The command may ask its questions, as it would if the user had started it. */
  async passThrough(command: UserCommand, isPassedThrough = true): Promise<Exit> {
    const { terraform, inspection } = this
    const tool = await terraform.toolFor(inspection)
    const channel = userVariableChannel(command, tool, inspection.source.module)
    const { flags, env } = this.variablesThrough(channel)
    const backup = backupArguments(command, inspection.stateFile, Date.now())
    const args = [...command.words, ...flags, ...backup, ...command.rest]
    const asTyped = { TF_INPUT: undefined, TF_IN_AUTOMATION: undefined }
    return this.run('apply', { command: tool.path, args, isPassedThrough }, { ...env, ...asTyped })
  }

  discard(planFile: string): void {
    rmSync(planFile, { force: true })
  }

  describe(command: string): string {
    return `\`${this.terraform.toolName} ${command}\``
  }

  /** Equal for locations that reach the same backend with the same credentials. */
  backendKey(): string {
    const { workspace, backendFiles, args, signIn, accountEnv, env } = this.location
    const { backend } = this.inspection
    const backendEnv = Object.entries({ ...accountEnv, ...env }).filter(([name]) => !name.startsWith('TF_VAR_'))
    return digest([backend, backendFiles, args.init, signIn, backendEnv, backend.type === 'cloud' && workspace])
  }

  variables(): Fields {
    return ownVariables(this.location, this.inspection.source.module)
  }

  private async succeed(command: ToolCommand, args: string[], env: Environment): Promise<Exit> {
    const isInstall = command === 'get' || command === 'init'
    const exit = await (isInstall ? this.tool(command, args, env) : this.withoutProviders(command, args, env))
    if (exit.status !== 0)
      throw new CommandFailure(this.describe(command), exit, withoutValues(exit.stderr.trim()) || undefined)
    return exit
  }

  /** For a command that needs no more of a provider than its schema. On any failure it runs the plain way. */
  private async withoutProviders(command: ToolCommand, args: string[], env: Environment = {}): Promise<Exit> {
    const isTaken = 'TF_REATTACH_PROVIDERS' in { ...this.terraform.env, ...this.location.env }
    const servers = isTaken ? new Map<string, SchemaServer>() : await this.terraform.schemaServersOf(this.providers)
    if (servers.size === 0) return this.tool(command, args, env)
    const addresses = mapValues(Object.fromEntries(servers), ({ address }) => address)
    const quick = await this.tool(command, args, { ...env, TF_REATTACH_PROVIDERS: JSON.stringify(addresses) })
    if (quick.status === 0 || quick.stoppedBy) return quick
    const plain = await this.tool(command, args, env)
    for (const server of servers.values()) server.isBroken ||= plain.status === 0
    return plain
  }

  /** The one way in which a command is started, and gets the location's variables. */
  private async tool(command: ToolCommand, args: string[], env: Environment = {}): Promise<Exit> {
    const { location, terraform, inspection } = this
    const tool = await terraform.toolFor(inspection)
    const channel = variableChannel(command, tool, inspection.source.module)
    const variables = this.variablesThrough(channel)
    const invocation = {
      command: tool.path,
      args: [...command.split(' '), ...variables.flags, ...args],
      applies: command === 'apply' ? location.id : undefined,
    }
    const phase = command === 'apply' ? 'apply' : 'plan'
    const exit = await this.run(phase, invocation, { ...variables.env, ...env }, terraform.tuning)
    const claimsSuccess = exit.status === 0 || (command === 'plan' && exit.status === 2)
    return claimsSuccess && reportsError(exit) ? { ...exit, status: 1, hasReportedError: true } : exit
  }

  private variablesThrough(channel: VariableChannel): { flags: string[]; env: Environment } {
    return {
      flags: channel === 'flags' ? this.variableArguments() : [],
      env: channel === 'environment' ? passable(asEnvironment(this.inspection.scope.variables)) : {},
    }
  }

  private variableArguments(): string[] {
    const { location, terraform } = this
    this.variablesFile ??= terraform.scratch.write('vars.tfvars.json', JSON.stringify(this.variables()))
    const env = environmentOf(location, terraform.env)
    const flags = variableFlags(location, env, { name: 'var-file', value: this.variablesFile })
    return flags.map(({ name, value }) => `-${name}=${name === 'var' ? value : this.pathOf(value)}`)
  }

  private run(
    phase: Phase,
    invocation: Omit<Invocation, 'cwd' | 'env'> & { cwd?: string },
    extra: Environment = {},
    defaults: Environment = {},
  ): Promise<Exit> {
    const { location, terraform } = this
    const env: Environment = {
      ...defaults,
      ...locationEnvironment(this.inspection, terraform.env),
      TF_DATA_DIR: this.dataDir,
      TF_WORKSPACE: location.workspace === 'default' ? undefined : location.workspace,
      ...extra,
    }
    // A script that builds under `$GITHUB_WORKSPACE` must build where Terraform looks.
    const inFolder = mapValues(env, (value, name) => (value && !KEEPS_PATH.test(name) ? this.pathOf(value) : value))
    const cwd = this.pathOf(invocation.cwd ?? location.dir)
    const start = (finalEnv: Environment): Promise<Exit> =>
      terraform.processes.run({ ...invocation, cwd, timeoutMs: location.timeoutMs, env: finalEnv })
    return terraform.webIdentity?.signedIn(location.signIn?.[phase], location.id, inFolder, start) ?? start(inFolder)
  }
}
