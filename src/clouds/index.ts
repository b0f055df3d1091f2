import { memoized } from '../common/lists.js'
import { aws } from './aws.js'
import { azure } from './azure.js'
import type { Cloud } from './cloud.js'
import { google } from './google.js'
import { OTHER_DATA_TYPES } from './other-providers.js'

export const CLOUDS: Cloud[] = [aws, google, azure]

export const KNOWN_REGIONS: string[] = CLOUDS.flatMap((cloud) => cloud.knownRegions)

/** The cloud of a resource type such as `aws_sqs_queue`. */
export const cloudOf = memoized((resourceType) =>
  CLOUDS.find(({ providers }) => providers.some((provider) => resourceType.startsWith(`${provider}_`))),
)

export function holdsData(resourceType: string): boolean {
  return (cloudOf(resourceType)?.dataTypes ?? OTHER_DATA_TYPES).has(resourceType)
}

export function isRegionCode(code: string): boolean {
  return CLOUDS.some((cloud) => cloud.isRegion(code))
}

/** False only for a code that is recognisably another cloud's. */
export function mayBeRegionOf(cloud: Cloud, code: string): boolean {
  return cloud.isRegion(code) || !isRegionCode(code)
}
