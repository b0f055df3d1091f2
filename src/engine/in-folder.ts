import { cpSync } from 'node:fs'
import path from 'node:path'
import { UserError } from '../common/errors.js'
import { code } from '../common/words.js'
import { inspect } from '../matrix/inspect.js'
import type { Location } from '../matrix/location.js'
import type { Secrets } from '../secrets/secrets.js'
import { footprintOf } from '../source/footprint.js'
import type { SourceReader } from '../source/reader.js'
import { Driver } from '../terraform/driver.js'
import { LOCK_FILE } from '../terraform/folder.js'
import { CommandFailure } from '../terraform/process.js'
import { isPlainFile, Snapshot } from '../terraform/snapshot.js'
import type { FleetRun } from './fleet-run.js'
import { addSourceSecrets } from './known-secrets.js'
import { rootOf, type Runtime } from './runtime.js'

/** A state can need a provider that the code no longer does, and that the folder's first init did not install. */
const NEEDS_INSTALL =
  /Required plugins are not installed|Inconsistent dependency lock file|Provider dependency changes detected|unavailable provider|Missing required provider/

const TERRAFORM_FILE = /\.(tf|tofu|tfvars)(\.json)?$/
const UNDONE = '.terraform/undone'

interface Visit<Value> {
  location: Location
  secrets: Secrets
  /** The work goes on to apply, so it needs the folder to itself if anything in it writes files. */
  applies: boolean
  work: (driver: Driver) => Promise<Value>
}

/** Runs `work` in the location's folder, once it is generated and initialised, and while no other location can disturb it. */
export async function inFolder<Value>(run: FleetRun, visit: Visit<Value>): Promise<Value> {
  const { location, secrets, work } = visit
  const { reader } = run.fleet
  const folder = run.terraform.folder(location.dir)
  if (!location.generate) await installOnce(run, location, secrets)

  const attempt = async (reinstall: boolean): Promise<Value> => {
    if (location.generate) {
      const withFiles = (): Promise<Value> =>
        withGeneratedFiles(run, location, secrets, async (fresh) =>
          work(await install(run, location, secrets, fresh, reinstall)),
        )
      return run.terraform.generators.exclusive(() => folder.lock.exclusive(withFiles))
    }
    const afterInstall = (): Promise<Value> =>
      folder.lock.exclusive(async () => work(await install(run, location, secrets, reader, reinstall)))
    if (reinstall) return afterInstall()
    const footprint = footprintOf((await driverFor(run, location, secrets, reader)).inspection.source.module)
    const needsFolder = visit.applies ? footprint.writesFiles : footprint.writesWhilePlanning
    const done = await folder.lock[needsFolder ? 'exclusive' : 'shared'](async () => {
      const driver = await driverFor(run, location, secrets, reader)
      if (driver.inspection.moduleChoice !== folder.installedFor) return undefined
      await driver.attach()
      return { value: await work(driver) }
    })
    return done ? done.value : afterInstall()
  }
  try {
    return await attempt(false)
  } catch (error) {
    if (error instanceof CommandFailure && NEEDS_INSTALL.test(error.message)) return attempt(true)
    throw error
  }
}

/** If this location's backend is down, the next location in the folder does the install. */
export async function installOnce(run: FleetRun, location: Location, secrets: Secrets): Promise<void> {
  const folder = run.terraform.folder(location.dir)
  if (folder.installedFor) return
  await folder.lock.exclusive(
    async () => folder.installedFor ?? install(run, location, secrets, run.fleet.reader, false),
  )
}

async function driverFor(
  { runtime, terraform }: FleetRun,
  location: Location,
  secrets: Secrets,
  reader: SourceReader,
): Promise<Driver> {
  const inspection = await inspect(location, reader, runtime.env, rootOf(runtime))
  addSourceSecrets(secrets, inspection)
  return new Driver(terraform, inspection)
}

async function install(
  run: FleetRun,
  location: Location,
  secrets: Secrets,
  reader: SourceReader,
  forOwnState: boolean,
): Promise<Driver> {
  let driver = await driverFor(run, location, secrets, reader)
  if (driver.inspection.source.isEmpty) {
    const fix = location.retire
      ? 'Keep the folder until the location is destroyed, or retire it with `keep`.'
      : 'Check `dir` and `working-directory`.'
    throw new UserError(
      `There are no Terraform files in ${code(path.relative(rootOf(run.runtime), location.dir) || '.')}. ${fix}`,
    )
  }
  const { source, moduleChoice } = driver.inspection
  const needsGet = source.callsRemoteModules || source.computedSources.length > 0 || driver.folder.hasModules
  if (needsGet && (location.generate || moduleChoice !== driver.folder.installedFor)) {
    await driver.getModules()
    reader.forgetModulesOf(location.dir)
    driver = await driverFor(run, location, secrets, reader)
  }
  await driver.install(forOwnState)
  return driver
}

/** Generated files are taken away again afterwards, so that the next location in the folder never sees them. */
async function withGeneratedFiles<Value>(
  run: FleetRun,
  location: Location,
  secrets: Secrets,
  work: (reader: SourceReader) => Promise<Value>,
): Promise<Value> {
  const { runtime, fleet } = run
  const snapshot = new Snapshot(location.dir, new Set(fleet.locations.map(({ dir }) => dir)))
  const uncommitted = (await runtime.git?.uncommitted()) ?? []
  const driver = await driverFor(run, location, secrets, fleet.reader)
  let generated: string[] | undefined
  let output: string | undefined
  try {
    const exit = location.generate && (await driver.hook(location.generate, fleet.folder))
    generated = snapshot.changed()
    if (exit && (exit.status !== 0 || exit.stoppedBy)) throw new CommandFailure('`generate`', exit)
    output = exit?.stdout.trimEnd()
    const stale = ((await runtime.git?.uncommitted()) ?? []).filter(
      (diff) => !uncommitted.includes(diff) && !diff.split('\n')[0]?.endsWith(LOCK_FILE),
    )
    if (stale.length > 0) {
      throw new UserError(
        `\`generate\` changed tracked files, so the committed ones are stale. Commit its output, or ignore those files in git.\n\n${stale.join('')}`,
      )
    }
    return await work(fleet.reader.afresh())
  } finally {
    // Only now are the secrets in the generated files known.
    if (output) runtime.log.section(`${location.id}: generate`, secrets.scrub(output))
    await undoGenerated(runtime, snapshot, generated ?? snapshot.changed(), location.dir)
  }
}

/**
 * Outside a workflow a person may be writing in the folder too. So an untracked file that was there before, such as a
 * log, is left alone unless it is Terraform code, and a copy is kept of all that is undone but new code.
 */
async function undoGenerated(
  { runner, git, log }: Runtime,
  snapshot: Snapshot,
  files: string[],
  dir: string,
): Promise<void> {
  for (const file of files) {
    const [wasThere, isCode] = [snapshot.held(file), TERRAFORM_FILE.test(file)]
    if (!runner && wasThere && !isCode && !(await git?.tracks(file))) continue
    if (!runner && (wasThere || !isCode) && isPlainFile(file)) {
      const copy = path.join(UNDONE, path.relative(dir, file))
      cpSync(file, path.join(dir, copy))
      log.info(`Undid what \`generate\` wrote to ${code(path.relative(dir, file))}. There is a copy in ${code(copy)}.`)
    }
    snapshot.restore(file)
  }
}
