import { ids } from '../common/lists.js'
import { codeList } from '../common/words.js'
import type { Location } from '../matrix/location.js'
import { select } from '../matrix/selector.js'
import type { Finding } from '../risks/finding.js'
import { inspectionOf, isStateKnown, openFleet } from './fleet.js'
import { sharedStateFindings } from './fleet-findings.js'
import type { Runtime } from './runtime.js'

export interface Listing {
  locations: (Pick<Location, 'id' | 'wave' | 'retire'> & { state: string })[]
  findings: Finding[]
}

/** The matrix in rollout order, with each state. It runs no Terraform. */
export async function listLocations(runtime: Runtime, selectors: string[]): Promise<Listing> {
  const fleet = await openFleet(runtime)
  for (const note of fleet.notes) runtime.log.warn(note)
  const empty = fleet.locations.filter(({ id, generate }) => !generate && inspectionOf(fleet, id).source.isEmpty)
  if (empty.length > 0) runtime.log.warn(`There are no Terraform files for ${codeList(ids(empty))}. Check \`dir\`.`)
  const shared = sharedStateFindings(fleet)
  const rows = select(fleet.locations, selectors).map(
    ({ id, stack, account, region, regions, workspace, wave, retire }) => {
      const inspection = inspectionOf(fleet, id)
      const state = isStateKnown(inspection) ? inspection.identity : `known after generate, workspace=${workspace}`
      return { id, stack, account, region, regions, workspace, state, wave, retire }
    },
  )
  return { locations: rows, findings: rows.flatMap(({ id }) => shared.get(id) ?? []) }
}
