import { cloudOf, isRegionCode } from '../clouds/index.js'
import { unique } from '../common/lists.js'
import { type PlacedPlan, placeOf } from '../risks/places/placed-plan.js'
import type { Provider } from '../risks/places/provider.js'
import { INERT_DATA } from '../source/footprint.js'
import { allBlocks } from '../source/module.js'

/** Stands for any place at all. */
const ANYWHERE = '*'
const REGION_IN_TEXT = /\b[a-z]{2,4}(?:-[a-z]+){1,2}-\d{1,2}/g
/** Objects that exist only in a state. */
const STATE_ONLY = /^(terraform_data$|null_|random_|time_|tls_)/
/** A bucket is reached from every region. */
const REACHED_ANYWHERE = /^aws_s3/

/** The regions that a location's data sources read, and those that its apply writes to. */
export interface Reach {
  reads: string[]
  writes: string[]
}

/** Only a regional object of the location's own provider is known to stay within the regions that it names. */
export function reachOf({ site, plan, code, objects }: PlacedPlan): Reach {
  const placesOf = (type: string, values: unknown, provider: Provider | undefined): string[] => {
    const isRegional = cloudOf(type)?.isRegionalByDefault && !placeOf(type, {}).global && !REACHED_ANYWHERE.test(type)
    if (!isRegional || provider?.isDeliberate !== false) return [ANYWHERE]
    const named = (JSON.stringify(values).match(REGION_IN_TEXT) ?? []).filter(isRegionCode)
    return [...site.regions, provider.place.region ?? [], named].flat()
  }
  const reads = plan.dataReads
    .filter(({ type }) => !INERT_DATA.test(type))
    .flatMap((read) => {
      const cloud = cloudOf(read.type)
      return placesOf(read.type, [read.values], cloud && code.providerOf(read, cloud, 'data'))
    })
  const hasEphemerals = code.roots.some(({ module }) => allBlocks(module, 'ephemeral').length > 0)
  const writes = objects
    .filter(({ change }) => change.kind !== 'none' && !STATE_ONLY.test(change.type))
    .flatMap(({ change, provider }) => placesOf(change.type, [change.before, change.after], provider))
  return {
    reads: unique([...reads, ...(hasEphemerals ? [ANYWHERE] : [])]),
    writes: unique([...writes, ...(plan.invocations.length > 0 ? [ANYWHERE] : [])]),
  }
}

/** Whether what the `applied` plans did can change what this one read. Any apply changes a state, which can be read. */
export function mayHaveChanged({ reads }: Reach, applied: Reach[]): boolean {
  return applied.some(({ writes }) =>
    reads.some((place) => place === ANYWHERE || writes.includes(place) || writes.includes(ANYWHERE)),
  )
}
