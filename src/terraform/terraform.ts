import { mkdirSync } from 'node:fs'
import path from 'node:path'
import type { Environment } from '../common/files.js'
import { cached } from '../common/lists.js'
import type { Inspection } from '../matrix/inspect/inspect.js'
import type { ToolName } from '../source/reader.js'
import { inherited } from './environment.js'
import { type InstalledProvider, Providers } from './providers.js'
import { CommandFailure, Processes } from './process/process.js'
import { SchemaServer } from './schema-server.js'
import type { Scratch } from './process/scratch.js'
import type { Tool } from './tool/tool.js'
import { type ToolVersion, versionIn } from './tool/versions.js'
import type { WebIdentity } from './web-identity.js'

/** A binary, and where to ask for its version. A version manager picks the version by the current folder. */
export interface ToolChoice {
  tool: Tool
  folder: string
}

export type ChooseTool = (inspection: Inspection) => Promise<ToolChoice>

/** The binaries, and what all locations of one run share. */
export class Terraform {
  readonly processes: Processes
  readonly env: Environment
  /** For the tool and its providers, unless the job has its own. */
  tuning: Environment = {}
  readonly providers = new Providers()
  private readonly schemaServers = new Map<string, Promise<SchemaServer | undefined>>()
  private readonly versions = new Map<ToolChoice, Promise<Tool & ToolVersion>>()

  constructor(
    readonly toolName: ToolName,
    private readonly choose: ChooseTool,
    readonly scratch: Scratch,
    ambient: Environment,
    signal: AbortSignal,
    /** Absent outside a workflow. */
    readonly webIdentity?: WebIdentity,
  ) {
    this.processes = new Processes(scratch, signal)
    this.env = { ...inherited(ambient), CHECKPOINT_DISABLE: '1' }
    // Terraform reports a cache folder that is missing as an error, as after a cache step that found nothing.
    const { TF_PLUGIN_CACHE_DIR: cache = '' } = ambient
    if (path.isAbsolute(cache)) mkdirSync(cache, { recursive: true })
  }

  /** Stand-ins for the large providers, by address. */
  async schemaServersOf(providers: InstalledProvider[]): Promise<Map<string, SchemaServer>> {
    const servers = new Map<string, SchemaServer>()
    for (const { address, version, largeExecutable: executable } of providers) {
      if (!executable) continue
      const start = (): Promise<SchemaServer | undefined> => SchemaServer.start(executable, this.scratch.path('sock'))
      const server = await cached(this.schemaServers, `${address} ${version}`, start)
      if (server && !server.isBroken) servers.set(address, server)
    }
    return servers
  }

  async toolFor(inspection: Inspection): Promise<Tool & ToolVersion> {
    const choice = await this.choose(inspection)
    return cached(this.versions, choice, () => this.withVersion(choice))
  }

  private async withVersion({ tool, folder: cwd }: ToolChoice): Promise<Tool & ToolVersion> {
    const exit = await this.processes.run({ command: tool.path, args: ['version', '-json'], cwd, env: this.env })
    const version = versionIn(exit.stdout)
    if (exit.status !== 0 || !version) throw new CommandFailure(`\`${tool.name} version\``, exit)
    return { ...tool, version }
  }
}
