import { copyFileSync, existsSync, mkdirSync, readFileSync, symlinkSync } from 'node:fs'
import path from 'node:path'
import { keywordOf } from '../plan/configuration.js'
import { parseHcl } from './hcl.js'
import { ReadWriteLock } from './lock.js'
import type { Scratch } from './scratch.js'
import { MODULE_MANIFEST } from './source.js'

export const LOCK_FILE = '.terraform.lock.hcl'

/** A root module's folder, and what the locations in it share: installed providers and modules. */
export class Folder {
  /** Held alone by whatever changes files that other locations read. */
  readonly lock = new ReadWriteLock()
  /** Initialised data folders, by the backend settings that they hold. */
  readonly dataDirs = new Map<string, Promise<string>>()
  readonly hadLockFile: boolean
  hasProviders = false
  hasModules = false
  /** Counts changes to what is installed. A plan file does not survive one. */
  installs = 0

  constructor(readonly dir: string) {
    this.hadLockFile = existsSync(path.join(dir, LOCK_FILE))
  }

  /** A data folder with its own backend settings and workspace, over the folder's one copy of providers and modules. */
  newDataDir(scratch: Scratch): string {
    const dataDir = scratch.path('data')
    const providers = path.join(this.dir, '.terraform', 'providers')
    mkdirSync(providers, { recursive: true })
    mkdirSync(path.join(dataDir, 'modules'), { recursive: true })
    symlinkSync(providers, path.join(dataDir, 'providers'))
    // The manifest's paths stay relative to the root. Under a data folder elsewhere they would leak into `path.module`.
    if (this.hasModules)
      copyFileSync(path.join(this.dir, MODULE_MANIFEST), path.join(dataDir, 'modules', 'modules.json'))
    return dataDir
  }

  async providerVersions(): Promise<Record<string, string>> {
    const file = path.join(this.dir, LOCK_FILE)
    const { blocks } = existsSync(file) ? await parseHcl(readFileSync(file, 'utf8'), file) : { blocks: [] }
    return Object.fromEntries(
      blocks.map(({ labels: [address = ''], attributes }) => [
        address.replace(/^[^/]*\//, ''),
        keywordOf(attributes.version) ?? '',
      ]),
    )
  }
}
