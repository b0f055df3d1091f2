import { mkdirSync, rmSync, writeFileSync } from 'node:fs'
import path from 'node:path'
import { expected, UserError } from '../../common/errors.js'
import { cached } from '../../common/lists.js'
import { inspect, type Inspection, inWorkspace } from '../../matrix/inspect/inspect.js'
import { readState, type State } from '../../plan/state.js'
import { SourceReader } from '../../source/reader.js'
import { Driver, plainLocalState } from '../../terraform/driver.js'
import { Cancelled } from '../../terraform/process/process.js'
import { isFolder } from '../disk.js'
import { type Declared, isStateKnown } from '../fleet/fleet.js'
import { rootOf } from '../runtime.js'
import { generate, type Tools } from '../workdir/generate.js'
import type { PrivateFolder } from '../workdir/private-folder.js'
import { statsOf } from '../workdir/snapshot.js'
import { openWithoutCode } from './stand-in.js'

/** A state that is absent reads as an empty one. One that is unknown must never. */
export type StoredState =
  | { status: 'exists' | 'absent'; state: State; at: Inspection }
  | { status: 'unknown'; state?: undefined; at?: Inspection; cause: UserError }

/** Reads any state but a location's own during its plan. It locks nothing, and creates no workspace. */
export class StateStore {
  private readonly addresses = new Map<Declared, Promise<Inspection | UserError>>()
  private readonly backends = new Map<string, Promise<Driver>>()
  private readonly listings = new Map<string, Promise<string[]>>()
  private readonly states = new Map<string, Promise<StoredState>>()

  constructor(private readonly tools: Tools) {}

  /** The location with its real backend. Where `generate` writes that, the first call must be made outside any folder. */
  locate(declared: Declared): Promise<Inspection | UserError> {
    return cached(this.addresses, declared, async () =>
      isStateKnown(declared) ? declared : this.generated(declared).catch(unlessCancelled),
    )
  }

  async stateOf(declared: Declared): Promise<StoredState> {
    const at = await this.locate(declared)
    return at instanceof UserError ? { status: 'unknown', cause: at } : this.read(at)
  }

  /** `through` is a driver of the same backend that is open already. */
  read(at: Inspection, through?: Driver): Promise<StoredState> {
    const read = async (): Promise<StoredState> => {
      const state = plainLocalState(at.stateFile) ?? (await this.pull(at, through))
      return { status: state.lineage || state.objects.length > 0 ? 'exists' : 'absent', state, at }
    }
    return cached(this.states, at.stateKey, () =>
      read().catch((error: unknown): StoredState => ({ status: 'unknown', cause: unlessCancelled(error), at })),
    )
  }

  /** The location as it would be in each workspace of its backend. */
  async workspacesOf(at: Inspection, through?: Driver): Promise<Inspection[]> {
    const { terraform, runtime } = this.tools
    const local = new Driver(terraform, at)
    const list = async (): Promise<string[]> => (at.stateFile ? local : (through ?? (await this.open(at)))).workspaces()
    const names = await cached(this.listings, `${at.location.dir} ${local.backendKey()}`, list)
    return names.map((name) => inWorkspace(at, name, runtime.env, rootOf(runtime)))
  }

  /** Every state that has been asked for so far. */
  async known(): Promise<State[]> {
    return (await Promise.all(this.states.values())).flatMap(({ state }) => state ?? [])
  }

  /** After an apply. */
  forget({ stateKey }: Inspection): void {
    this.states.delete(stateKey)
    this.listings.clear()
  }

  private async pull(at: Inspection, through?: Driver): Promise<State> {
    const { workspace } = at.location
    if (at.backend.type === 'cloud')
      throw new UserError('To open a workspace of a `cloud` block may create it. Look it up on its own site.')
    if (at.stateFile && !through) return (await openWithoutCode(this.tools.terraform, at)).state()
    // Most backends create a workspace that is asked for, so one that is not listed is left alone.
    const listed = workspace === 'default' ? [at] : await this.workspacesOf(at, through)
    if (!listed.some(({ location }) => location.workspace === workspace)) return readState('')
    return (through ?? (await this.open(at))).state(workspace)
  }

  private open(at: Inspection): Promise<Driver> {
    const { terraform } = this.tools
    return cached(this.backends, new Driver(terraform, at).backendKey(), () => openWithoutCode(terraform, at))
  }

  private generated(declared: Declared): Promise<Inspection> {
    const { runtime, folders } = this.tools
    return folders.own(declared.location, { purpose: 'plan', prefersCheckout: false }, async (folder) => {
      await bringBack(declared, folder)
      await generate(this.tools, declared, folder, declared.commit.folder)
      const reader = new SourceReader(folder.files, runtime.toolName)
      return inspect(declared.location, reader, runtime.env, rootOf(runtime))
    })
  }
}

function unlessCancelled(error: unknown): UserError {
  if (error instanceof Cancelled) throw error
  return expected(error)
}

/** Gives the copy the files of the location's own commit, since the generator may have changed too. */
async function bringBack({ commit: { files, changedFiles } }: Declared, folder: PrivateFolder): Promise<void> {
  if (folder.isInPlace && changedFiles.length > 0)
    throw new UserError("An earlier commit's `generate` needs a copy of the checkout, and cannot run in one here.")
  for (const file of changedFiles.filter((changed) => !isFolder(changed))) {
    const [content, copy] = [await files.read(file), folder.pathOf(file)]
    const mode = statsOf(copy)?.mode ?? 0o755
    rmSync(copy, { force: true })
    if (!content) continue
    mkdirSync(path.dirname(copy), { recursive: true })
    writeFileSync(copy, content, { mode })
  }
}
