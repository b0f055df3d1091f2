import path from 'node:path'
import { ids } from '../../common/lists.js'
import { codeList } from '../../common/words.js'
import type { Location } from '../../matrix/location.js'
import { select } from '../../matrix/selector.js'
import type { Finding } from '../../risks/finding.js'
import { inspectionOf, isStateKnown, openFleet } from '../fleet/fleet.js'
import { sharedStateFindings } from '../plan/fleet-findings.js'
import { rootOf, type Runtime } from '../runtime.js'
import { addressProblem, byMessage } from '../fleet/setup.js'
import { type StateContents, survey, type Survey } from '../states/survey.js'

type Shown = 'id' | 'wave' | 'retire' | 'paused' | 'dir' | 'backendFiles' | 'varFiles'

export interface Listing {
  /** Paths start at the top of the checkout. */
  locations: (Pick<Location, Shown> & { state: string; contents?: StateContents })[]
  findings: Finding[]
  /** Why an address is not whole, or a state could not be read. */
  problems: string[]
  /** The workspaces that no location owns, if the states were opened. */
  unowned?: Survey['unowned']
}

/** The matrix in rollout order, with each state. It runs Terraform only to `inspect` them. */
export async function listLocations(runtime: Runtime, selectors: string[], { inspect = false } = {}): Promise<Listing> {
  const fleet = await openFleet(runtime)
  for (const note of fleet.notes) runtime.log.warn(note)
  const empty = fleet.locations.filter(({ id, generate }) => !generate && inspectionOf(fleet, id).source.hasNoCode)
  if (empty.length > 0) runtime.log.warn(`There are no Terraform files for ${codeList(ids(empty))}. Check \`dir\`.`)

  const chosen = select(fleet.locations, selectors)
  const incomplete = chosen.flatMap(({ id }) => {
    const message = addressProblem(runtime, inspectionOf(fleet, id))
    return message ? { id, message } : []
  })
  const unaddressed = new Set(ids(incomplete))
  const whole = chosen.filter(({ id }) => !unaddressed.has(id))
  const unpaused = whole.filter(({ paused }) => paused === undefined)
  const surveyed = inspect ? await survey(runtime, fleet, unpaused) : undefined
  const relative = (file: string): string => path.relative(rootOf(runtime), file).replaceAll(path.sep, '/') || '.'
  const locations = chosen.map(({ id, stack, account, region, regions, workspace, wave, retire, paused, ...paths }) => {
    const inspection = inspectionOf(fleet, id)
    const known = isStateKnown(inspection) ? inspection.identity : `known after generate, workspace=${workspace}`
    const state = unaddressed.has(id) ? 'unknown' : known
    return {
      ...{ id, stack, account, region, regions, workspace, state, wave, retire, paused },
      dir: relative(paths.dir),
      backendFiles: paths.backendFiles.map(relative),
      varFiles: paths.varFiles.map(relative),
      contents: surveyed?.contents.get(id),
    }
  })
  const shared = sharedStateFindings({ runtime, fleet })
  return {
    locations,
    findings: whole.flatMap(({ id }) => shared.get(id) ?? []),
    problems: byMessage([...incomplete, ...(surveyed?.failures ?? [])]),
    unowned: surveyed?.unowned,
  }
}
