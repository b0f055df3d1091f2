// Every location starts from the same files, in plan and in apply, whatever ran before it.
import path from 'node:path'
import { isInside } from '../../common/files.js'
import { ReadWriteLock } from '../../common/lock.js'
import { code } from '../../common/words.js'
import type { Location } from '../../matrix/location.js'
import type { InstalledProvider } from '../../terraform/providers.js'
import type { Fleet } from '../fleet/fleet.js'
import { rootOf, type Runtime } from '../runtime.js'
import { copyInstalled, NeedsCheckout, PrivateFolder } from './private-folder.js'
import { inPlace, mirrorAll, type PathOf, Snapshot, statsOf } from './snapshot.js'
import { WrittenFiles } from './written-files.js'

const CODE = /\.(tf|tofu|tfvars)(\.json)?$/
const CACHE = /^\.(terraform|terragrunt-cache)$/
const LIVE = /^\.git$|\.tfstate(\.d|(\.\d+)?\.backup|\.lock\.info)?$/
const UNDONE = '.terraform/undone'

/** What an `apply` writes is kept for the end of the run. What `exec` writes stays where it is. */
export type Purpose = 'plan' | 'apply' | 'exec'

/** The modules and providers of one root, for all its locations that need the same. */
export interface Install {
  /** The folder that has its lock file and modules. */
  dir: string
  providersDir: string
  providers: InstalledProvider[]
  hadLockFile: boolean
  /** The version of each provider, and a digest of each module that was downloaded. */
  downloads: Record<string, string>
  /** Initialised data folders, by the backend settings that they hold. */
  dataDirs: Map<string, Promise<string>>
}

/** If one location's backend is down, the next location takes its turn to install. */
export interface InstallSlot {
  turn: ReadWriteLock
  install?: Install
}

/** Thrown by work that wants a second turn at once, from fresh files. `whenOver` is called however that turn ends. */
export class StartAgain extends Error {
  constructor(readonly whenOver: () => void) {
    super()
  }
}

/** The second turn keeps the lock of the first, so others can wait for it in their own folders. */
async function allowingSecondTurn<Value>(work: () => Promise<Value>): Promise<Value> {
  try {
    return await work()
  } catch (error) {
    if (error instanceof StartAgain) return work().finally(error.whenOver)
    throw error
  }
}

/** The checkout, which stays as it is while the run lasts, and the private folders of the locations that write. */
export class Folders {
  readonly written: WrittenFiles
  readonly installs = new Map<string, InstallSlot>()
  /** Local states are never copied or undone, whatever they are called. */
  readonly stateFiles: Set<string>
  private readonly lock = new ReadWriteLock()
  private readonly needCheckout = new Set<string>()
  private readonly top: string
  /** From before anything ran in a copy, in case it writes to the checkout all the same. */
  private untouched?: Snapshot
  private litter: string[] = []
  private hasUndone = false

  constructor(
    private readonly runtime: Runtime,
    fleet: Fleet,
  ) {
    const inspections = [...fleet.inspections.values()]
    const folders = [fleet.folder, ...inspections.flatMap(({ source }) => source.folders)]
    // Without git, it is the folder that holds all of the code.
    this.top = rootOf(runtime)
    while (!folders.every((folder) => isInside(this.top, folder))) this.top = path.dirname(this.top)
    this.stateFiles = new Set(inspections.flatMap(({ stateFile }) => stateFile ?? []))
    this.written = new WrittenFiles(runtime.scratch)
  }

  /** For work that writes nothing, which any number of locations can do in the checkout at once. */
  shared<Value>(work: () => Promise<Value>): Promise<Value> {
    return this.lock.shared(() => allowingSecondTurn(work))
  }

  /** For work that may write. It starts again in the checkout, alone, when it throws `NeedsCheckout`. */
  async own<Value>(
    location: Location,
    { purpose, prefersCheckout }: { purpose: Purpose; prefersCheckout: boolean },
    work: (folder: PrivateFolder) => Promise<Value>,
  ): Promise<Value> {
    const { dir } = location
    const turn = async (folder: PrivateFolder): Promise<Value> => {
      try {
        return await work(folder)
      } finally {
        await this.finish(folder, location, purpose)
      }
    }
    try {
      if (!prefersCheckout && !this.needCheckout.has(dir))
        return await this.shared(() => this.inFolder(dir, false, turn))
    } catch (error) {
      if (!(error instanceof NeedsCheckout)) throw error
      const name = code(path.relative(rootOf(this.runtime), dir) || '.')
      if (!this.needCheckout.has(dir))
        this.runtime.log.info(`The locations in ${name} write files, and run one at a time, because ${error.message}.`)
      this.needCheckout.add(dir)
    }
    return this.lock.exclusive(async () => {
      this.undo(this.litter.splice(0), () => '', dir)
      this.untouched = undefined
      return allowingSecondTurn(() => this.inFolder(dir, true, turn))
    })
  }

  /** Throws when a plan in a copy would not be the plan of the checkout. */
  confirmPlan(folder: PrivateFolder | undefined, json: string): void {
    if (!folder || folder.isInPlace) return
    if (json.includes(`${this.top}/`) || json.includes(`${this.top}"`))
      throw new NeedsCheckout('its plan holds an absolute path')
    // Outside a workflow, a new file may be a person's.
    if (this.runtime.runner) this.confirmUntouched('the plan')
  }

  confirmUntouched(during: string): void {
    const { entries } = this.untouched ?? {}
    const changed = this.untouched?.changed().filter((file) => !entries?.has(file) || CODE.test(file)) ?? []
    if (changed.length === 0) return
    this.litter = changed.filter((file) => !entries?.has(file))
    throw new NeedsCheckout(`the checkout itself changed while ${during} ran, as it does by an absolute path`)
  }

  private async inFolder<Value>(
    dir: string,
    isInPlace: boolean,
    work: (folder: PrivateFolder) => Promise<Value>,
  ): Promise<Value> {
    const { scratch } = this.runtime
    const isLive = (file: string): boolean =>
      LIVE.test(path.basename(file)) || this.stateFiles.has(file.replace(/\.([^/]+)\.lock\.info$|\.backup$/, '$1'))
    const isSkipped = (file: string): boolean => isLive(file) || CACHE.test(path.basename(file)) || file === scratch.dir
    const tree = { top: this.top, tops: [dir, this.top], scratch: scratch.dir, isSkipped }
    const folder = new PrivateFolder(tree, new Snapshot(tree), scratch.path('copy'), isInPlace)
    if (!isInPlace && !folder.checkout.isWhole) throw new NeedsCheckout('the checkout is too large to copy')
    if (!isInPlace) this.untouched ??= folder.checkout
    try {
      folder.fill(dir, folder.checkout.skipped.filter(isLive))
      return await work(folder)
    } finally {
      folder.remove()
    }
  }

  private async finish(folder: PrivateFolder, { id, dir }: Location, purpose: Purpose): Promise<void> {
    if (!folder.isInPlace)
      return purpose === 'apply' ? this.written.keep(id, folder.written(), folder.pathOf) : undefined
    const generated = new Set(folder.generated)
    const undone = new Set<string>()
    for (const file of purpose === 'exec' ? generated : folder.checkout.changed())
      if (folder.holds(file) && (await this.isOurs(folder, file, generated.has(file)))) undone.add(file)
    const kept = new Set(purpose === 'apply' ? folder.written().filter((file) => undone.has(file)) : [])
    this.written.keep(id, [...kept], folder.pathOf)
    this.undo([...undone], folder.copyOf, dir, kept)
    if (purpose !== 'exec') copyInstalled(folder.copyOf(dir), dir)
  }

  /** Outside a workflow, a person may be editing too. Only what is very likely the run's own is undone. */
  private async isOurs({ checkout }: PrivateFolder, file: string, isGenerated: boolean): Promise<boolean> {
    if (this.runtime.runner) return true
    if (!checkout.entries.has(file)) return isGenerated || !CODE.test(file)
    return isGenerated && (CODE.test(file) || (await this.runtime.git?.tracks(file)) === true)
  }

  /** Outside a workflow, `dir` gets a copy of each file that is not `kept` for the end of the run. */
  private undo(files: string[], originalOf: PathOf, dir: string, kept = new Set<string>()): void {
    const lost = files.filter((file) => !this.runtime.runner && !kept.has(file) && statsOf(file)?.isFile())
    const copyOf = (file: string): string =>
      path.join(dir, UNDONE, path.relative(isInside(dir, file) ? dir : this.top, file))
    mirrorAll(lost, inPlace, copyOf)
    if (lost.length > 0 && !this.hasUndone)
      this.runtime.log.info(`What a location wrote in the checkout was undone. There are copies in ${code(UNDONE)}.`)
    this.hasUndone ||= lost.length > 0
    mirrorAll(files, originalOf, inPlace)
  }
}
