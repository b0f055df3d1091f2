import { byId } from '../common/lists.js'
import type { Result } from '../results/result.js'
import { type Finding, type Risk, toFindings } from '../risks/finding.js'
import { destroyImported } from '../risks/rules/destroy-imported.js'
import { foreignReferences } from '../risks/rules/foreign-reference.js'
import { globalCollisions } from '../risks/rules/global-collision.js'
import { sharedStates } from '../risks/rules/shared-state.js'
import { mixedProviderVersions } from '../risks/rules/unpinned-providers.js'
import { type Fleet, inspectionOf, isStateKnown } from './fleet.js'

/** The risks of a location that the front end knows of, such as those from other pull requests. */
export type OutsideRisks = (result: Result) => Risk[]

/** `shared-state` by location id, from the source alone. */
export function sharedStateFindings(fleet: Fleet): Map<string, Finding[]> {
  const states = fleet.locations
    .map(({ id }) => inspectionOf(fleet, id))
    .filter(isStateKnown)
    .map(({ location, identity, stateKey }) => ({ id: location.id, state: stateKey, identity }))
  return new Map([...sharedStates(states)].map(([id, risks]) => [id, toFindings(risks, id, [])]))
}

/** Adds the findings that only show across locations, or across pull requests. */
export function withFleetFindings(
  fleet: Pick<Fleet, 'config' | 'locations' | 'reader'>,
  results: Result[],
  outside: OutsideRisks = () => [],
): Result[] {
  const locations = byId(fleet.locations)
  const planned = results.filter(({ fingerprint }) => fingerprint !== undefined)
  const risksById = [
    // A generator can write a backend block, so some states are known only now.
    sharedStates(planned),
    globalCollisions(planned),
    destroyImported(
      planned.map((result) => ({ ...result, workspace: locations.get(result.id)?.workspace })),
      fleet.reader.tool,
    ),
    foreignReferences(planned),
    mixedProviderVersions(
      planned.map((result) => ({ ...result, stack: locations.get(result.id)?.stack })),
      fleet.reader.tool,
    ),
  ]
  return results.map((result) => {
    const risks = [...risksById.flatMap((byLocation) => byLocation.get(result.id) ?? []), ...outside(result)]
    return { ...result, findings: [...result.findings, ...toFindings(risks, result.id, fleet.config.allow ?? [])] }
  })
}
