// A provider that points at the wrong place often fails its refresh. The state still says where its objects are.
import type { Place } from '../clouds/cloud.js'
import { isEqual, textAt } from '../common/json.js'
import { code, codeList } from '../common/words.js'
import type { DataRead } from '../plan/plan.js'
import { type State, unchangedPlan } from '../plan/state.js'
import type { Scope } from '../source/evaluate.js'
import type { Risk } from './finding.js'
import { byOtherProvider, formerPlace } from './places/other-providers.js'
import { chooses } from './places/own-choice.js'
import { type PlacedObject, type PlacedPlan, placePlanIn, type Site } from './places/placed-plan.js'
import { abandonedPlace, causeAndFix } from './rules/in-plan/orphan-in-old-region.js'
import { strandedInOldRegion } from './rules/in-plan/stranded-in-old-region.js'
import { wrongAccount } from './rules/in-plan/wrong-account.js'
import { objectCount, placeName, risksByPlace } from './wording.js'

export interface FailedPlan {
  state: State
  error: string
  /** From the partial plan, if Terraform wrote one. */
  dataReads: DataRead[]
}

export function risksOfFailedPlan(site: Site, source: Scope, { state, error, dataReads }: FailedPlan): Risk[] {
  // A lock or a typo says nothing about places. Without a finding, such a failure leaves the approvals as they are.
  const isNamed = ({ address }: { address: string }): boolean => error.includes(address)
  if (![...state.objects, ...state.dataReads, { address: 'provider["' }].some(isNamed)) return []
  // A value that is still as in the state may not have been read again, and would name the old account.
  const fresh = dataReads.filter(({ values }) => !state.dataReads.some((old) => isEqual(old.values, values)))
  const placed = placePlanIn(
    { ...site, retire: undefined },
    { ...unchangedPlan(state), dataReads: fresh },
    source,
    state,
  )
  const failing = [...byOtherProvider(placed, placed.objects).values()].filter((objects) =>
    objects.some(({ change }) => isNamed(change)),
  )
  const missed = new Map([
    ...placed.objects.map((object) => [object, missedPlace(placed, object)] as const),
    ...failing.flat().map((object) => [object, formerPlace(site)] as const),
  ])
  // Without its block, nothing shows whether an object was put elsewhere on purpose.
  const others = placed.objects.filter((object) => !missed.get(object) && placed.code.declarationOf(object.change))
  return [
    ...risksByPlace(placed, 'orphan-in-old-region', [...missed], (place, addresses, objects) => {
      const { cause, fix } = causeAndFix(placed, place, objects)
      return {
        headline: `${code(site.id)} cannot reach ${objectCount(addresses)} in ${placeName(place)}.`,
        detail: `Its state holds ${codeList(addresses)} there, but ${cause}. That may be why the plan failed.`,
        fix,
      }
    }),
    ...strandedInOldRegion({ ...placed, objects: others }).filter(({ addresses }) =>
      addresses.some((address) => isNamed({ address })),
    ),
    ...wrongAccount(placed),
  ]
}

/** The part of its place in which the provider does not look for an object. */
function missedPlace(placed: PlacedPlan, object: PlacedObject): Place | undefined {
  const { cloud, change, before } = object
  // Only the AWS provider looks where it points. The others, and its version 6 for a region, follow the state.
  if (!cloud?.isRegionalByDefault) return undefined
  const followsState = textAt(change.before, 'region') !== undefined || chooses(placed.code, object, 'region')
  return abandonedPlace(placed, object, { region: followsState ? before.region : undefined })
}
