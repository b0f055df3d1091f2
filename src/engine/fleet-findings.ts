import { byId } from '../common/lists.js'
import { type Result, stateDigest } from '../results/result.js'
import { type Finding, toFindings } from '../risks/finding.js'
import { globalCollisions } from '../risks/rules/global-collision.js'
import { sharedStates } from '../risks/rules/shared-state.js'
import { unmergedApply, type UnmergedApply } from '../risks/rules/unmerged-apply.js'
import { mixedProviderVersions } from '../risks/rules/unpinned-providers.js'
import { type Fleet, inspectionOf, isStateKnown } from './fleet.js'

/** `shared-state` by location id, from the source alone. */
export function sharedStateFindings(fleet: Fleet): Map<string, Finding[]> {
  const states = fleet.locations
    .map(({ id }) => inspectionOf(fleet, id))
    .filter(isStateKnown)
    .map(({ location, identity }) => ({ id: location.id, state: stateDigest(identity), identity }))
  return new Map([...sharedStates(states)].map(([id, risks]) => [id, toFindings(risks, id, [])]))
}

/** Adds the findings that only show across locations, or across pull requests. */
export function withFleetFindings(
  fleet: Pick<Fleet, 'config' | 'locations' | 'reader'>,
  results: Result[],
  unmerged: UnmergedApply[] = [],
): Result[] {
  const locations = byId(fleet.locations)
  const planned = results.filter(({ fingerprint }) => fingerprint !== undefined)
  const risksById = [
    // A generator can write a backend block, so some states are known only now.
    sharedStates(planned),
    globalCollisions(planned),
    mixedProviderVersions(
      planned.map((result) => ({ ...result, stack: locations.get(result.id)?.stack })),
      fleet.reader.tool,
    ),
  ]
  return results.map((result) => {
    const risks = [
      ...risksById.flatMap((byLocation) => byLocation.get(result.id) ?? []),
      ...unmergedApply(result, unmerged),
    ]
    return { ...result, findings: [...result.findings, ...toFindings(risks, result.id, fleet.config.allow ?? [])] }
  })
}
