import path from 'node:path'
import type { Fields } from '../../common/json.js'
import { byId } from '../../common/lists.js'
import type { Location } from '../../matrix/location.js'
import { notesText } from '../../report/notes.js'
import type { Result } from '../../results/result.js'
import { type Finding, publishable, type Risk, toFindings } from '../../risks/finding.js'
import type { FleetFacts } from '../../risks/fleet-facts.js'
import type { PlacedPlan } from '../../risks/places/placed-plan.js'
import { destroyImported, ownershipOf } from '../../risks/rules/beyond-plan/destroy-imported.js'
import { foreignReferences, foreignReferencesOf } from '../../risks/rules/beyond-plan/foreign-reference.js'
import { globalCollisions, globalObjectsOf } from '../../risks/rules/beyond-plan/global-collision.js'
import { sharedStates } from '../../risks/rules/beyond-plan/shared-state.js'
import { mixedProviderVersions } from '../../risks/rules/beyond-plan/unpinned-providers.js'
import type { Secrets } from '../../secrets/secrets.js'
import { type Fleet, inspectionOf, isStateKnown } from '../fleet/fleet.js'
import { ambientSecrets, execCommand, rootOf, type Runtime } from '../runtime.js'

/** The risks of a location that the front end knows of, such as those from other pull requests. */
export type OutsideRisks = (result: Result) => Risk[]

/** The one way from risks to findings: allowances are applied, and secrets hidden. */
export function findingsOf(
  { runtime, fleet }: { runtime: Runtime; fleet?: Pick<Fleet, 'config'> },
  id: string,
  risks: Risk[],
  secrets?: Secrets,
): Finding[] {
  if (risks.length === 0) return []
  const findings = toFindings(risks, id, fleet?.config.allow ?? [])
  return publishable(findings, secrets ?? ambientSecrets(runtime, [id, ...id.split('/')]), rootOf(runtime))
}

/** `shared-state` by location id, from the source alone. */
export function sharedStateFindings(run: { runtime: Runtime; fleet: Fleet }): Map<string, Finding[]> {
  const { fleet } = run
  const states = fleet.locations
    .map(({ id }) => inspectionOf(fleet, id))
    .filter(isStateKnown)
    .map(({ location, identity, stateKey }) => ({ id: location.id, state: stateKey, identity }))
  return new Map([...sharedStates(states)].map(([id, risks]) => [id, findingsOf(run, id, risks)]))
}

/** What the rules that span locations need of one plan. `regions` are its stack's, and `written` its variables without any outputs. */
export function fleetFactsOf(
  placed: PlacedPlan,
  secrets: Secrets,
  { regions, written, root }: { regions: string[]; written: Fields; root: string },
): FleetFacts {
  return {
    globalObjects: globalObjectsOf(placed, secrets),
    ...ownershipOf(placed, secrets),
    foreignReferences: foreignReferencesOf(placed, regions, written).map((use) => ({
      address: secrets.scrub(use.address),
      argument: secrets.scrub(use.argument),
      region: use.region,
      source: use.source && { ...use.source, file: path.relative(root, use.source.file) },
    })),
  }
}

/** Adds the findings that only show across locations, or across pull requests. */
export function withFleetFindings(
  fleet: Pick<Fleet, 'config' | 'locations'>,
  runtime: Runtime,
  results: Result[],
  outside: OutsideRisks = () => [],
): Result[] {
  const locations = byId(fleet.locations)
  const planned = results.filter(({ fingerprint }) => fingerprint !== undefined)
  const commandFor = (location?: Location): string => (location ? execCommand(runtime, location) : runtime.toolName)
  const risksById = [
    // A generator can write a backend block, so some states are known only now.
    sharedStates(planned),
    globalCollisions(planned),
    destroyImported(
      planned.map((result) => ({ ...result, command: commandFor(locations.get(result.id)) })),
      runtime.toolName,
    ),
    foreignReferences(planned),
    mixedProviderVersions(
      planned.map((result) => ({ ...result, stack: locations.get(result.id)?.stack })),
      runtime.toolName,
    ),
  ]
  // An entry at the top of the config may be meant for one stack alone.
  const matched = new Set(
    results.flatMap(({ volatileMatches = {} }) =>
      Object.keys(volatileMatches).filter((entry) => volatileMatches[entry]),
    ),
  )
  return results.map((result) => {
    const unmatchedVolatile = Object.keys(result.volatileMatches ?? {}).filter((entry) => !matched.has(entry))
    const notes =
      unmatchedVolatile.length > 0 ? [...(result.notes ?? []), ...notesText({ unmatchedVolatile })] : result.notes
    const risks = [...risksById.flatMap((byLocation) => byLocation.get(result.id) ?? []), ...outside(result)]
    return { ...result, notes, findings: [...result.findings, ...findingsOf({ runtime, fleet }, result.id, risks)] }
  })
}
