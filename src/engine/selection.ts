import { readFileSync, realpathSync } from 'node:fs'
import path from 'node:path'
import { cached, ids } from '../common/lists.js'
import { affectedLocations } from '../matrix/affected.js'
import type { Location } from '../matrix/location.js'
import { select } from '../matrix/selector.js'
import type { Applied } from '../results/record.js'
import { stateDigest } from '../results/result.js'
import { sourceFiles } from '../source/reader.js'
import type { BaseCommit } from './base-commit.js'
import { disk } from './disk.js'
import { type Fleet, inspectionOf } from './fleet.js'
import type { Runtime } from './runtime.js'

export interface Wanted {
  /** The `locations` input: all that this use of the action answers for. */
  scope: string[]
  /** A comment's selectors, which choose within the scope. */
  selectors?: string[]
  changedOnly?: boolean
  /** What the pull request has applied already. */
  applied?: Applied
}

export interface Selection {
  scope: string[]
  chosen: Location[]
  leftOut: string[]
  /** The locations were chosen by a rule and not by a person, so an upstream that they need may join them. */
  mayGrow: boolean
}

export async function selectLocations(
  runtime: Runtime,
  fleet: Fleet,
  base: BaseCommit | undefined,
  wanted: Wanted,
): Promise<Selection> {
  const scope = select(fleet.locations, wanted.scope)
  const named = select(scope, wanted.selectors ?? [])
  if (!wanted.changedOnly || wanted.selectors?.length || !base?.fleet)
    return { scope: ids(scope), chosen: named, leftOut: [], mayGrow: false }

  // The config counts through each location's own settings.
  const changedFiles = base.changedFiles.filter((file) => file !== fleet.file)
  // What the pull request has applied no longer matches the base, even if the change was taken back since.
  const applied = new Set(wanted.applied?.appliedStates)
  const before = base.fleet.locations.filter(({ id }) => {
    const now = fleet.inspections.get(id)
    return !now || !applied.has(stateDigest(now.identity))
  })
  const affected = new Set(ids(await touchedBy(runtime, fleet, changedFiles, before)))
  const chosen = named.filter(({ id }) => affected.has(id))
  return { scope: ids(scope), chosen, leftOut: ids(named).filter((id) => !affected.has(id)), mayGrow: true }
}

export const isWorkflowFile = (file: string): boolean => file.includes('/.github/workflows/')

export async function touchedBy(
  runtime: Runtime,
  fleet: Fleet,
  changedFiles: string[],
  before: Location[],
): Promise<Location[]> {
  // A workflow can change the regions, the variables or the tool.
  if (changedFiles.some(isWorkflowFile)) return fleet.locations
  const inputs = new Map<string, string[] | undefined>()
  const byFolder = new Map<string, Promise<string[]>>()
  for (const { id, dir } of fleet.locations) {
    const { folders, computedSources } = inspectionOf(fleet, id).source
    const reached = folders.map((folder) =>
      cached(byFolder, `${dir}\n${folder}`, () => reachedFrom(folder, dir, runtime)),
    )
    inputs.set(
      id,
      computedSources.includes(undefined) ? undefined : [...folders, ...(await Promise.all(reached)).flat()],
    )
  }
  return affectedLocations(fleet.locations, { changedFiles, before, inputsOf: ({ id }) => inputs.get(id) })
}

/** What a module reads outside its folder: the targets of its links, and paths in its code that climb out. */
async function reachedFrom(folder: string, root: string, { toolName }: Runtime): Promise<string[]> {
  const names = (await disk.list(folder)) ?? []
  const targets = names.flatMap((name) => {
    try {
      return realpathSync(path.join(folder, name))
    } catch {
      return []
    }
  })
  const climbs = sourceFiles(names, toolName)
    .flatMap((name) => readFileSync(path.join(folder, name), 'utf8').split('\n'))
    .filter((line) => !/^\s*(#|\/\/)|\bsource"?\s*[=:]\s*"\.\./.test(line))
    .flatMap((line) =>
      [...line.matchAll(/(?:\.\.\/)+[\w./ -]*/g)].map(([relative]) =>
        relative.replace(/[^/]*$/, (last) => (line.includes(`${relative}"`) ? last : '')),
      ),
    )
  return [...targets, ...climbs.flatMap((relative) => [path.resolve(folder, relative), path.resolve(root, relative)])]
}
