import type { Cloud, Place } from '../../clouds/cloud.js'
import type { Change } from '../../plan/plan.js'
import type { Provider } from './provider.js'

/** A change, with where its object is before and after. */
export interface PlacedObject {
  change: Change
  cloud?: Cloud
  provider?: Provider
  before: Place
  after: Place
  /** The object gives no region itself; `before.region` is its neighbours', or where the base commit had it. */
  isInferred?: boolean
}
