import type { Cloud, Place } from '../../clouds/cloud.js'
import type { Environment } from '../../common/files.js'
import type { Fields } from '../../common/json.js'
import { evaluateBody, type Scope } from '../../source/evaluate.js'
import { type Block, findBlock, type ProviderAddress } from '../../source/module.js'
import { scopeAt } from '../../source/references.js'

/** A provider of a cloud, and where it points: by its block, or else by the environment. */
export interface Provider {
  /** `aws` or `aws.east`. */
  name: string
  /** An alias, a second local name, or a module's own provider: someone chose it for this resource. */
  isDeliberate: boolean
  place: Place
  /** The argument that gives `place.region`. For zonal objects, a provider's zone beats its region. */
  regionArgument: 'region' | 'zone'
  /** The block has an argument that may decide it, whether or not its value can be read. */
  setsRegion: boolean
  setsAccount: boolean
  /** The block has the account's own argument, but only Terraform can compute its value. */
  hidesAccount: boolean
  /** The environment variable that decides it, where the block does not. */
  regionVariable?: string
  accountVariable?: string
  block?: Block
}

/** These have no bearing on the account. */
const NEUTRAL_ARGUMENTS = ['alias', 'for_each', 'version', 'region', 'zone', 'default_tags', 'ignore_tags', 'features']

/** A provider's block, and the arguments that it sets. A value that cannot be read is undefined. */
export function readProvider(address: ProviderAddress, root?: Scope): { block?: Block; given: Fields } {
  const scope = root && scopeAt(root, address.modulePath)
  const block = scope && findBlock(scope.module, 'provider', address.name)
  const values = Object.entries(block ? evaluateBody(block, scope) : {})
  return { block, given: Object.fromEntries(values.filter(([, value]) => value !== null)) }
}

export function describeProvider(
  address: ProviderAddress,
  root: Scope | undefined,
  cloud: Cloud,
  env: Environment,
  isForZonalObjects: boolean,
): Provider {
  const { block, given } = readProvider(address, root)
  const isDeliberate = !cloud.providers.includes(address.name) || address.modulePath.length > 0
  const isUnknown = isDeliberate && !block
  const settings = { ...given }
  const variables: Record<string, string> = {}
  for (const { argument, variables: names } of Object.values(cloud.providerSettings)) {
    const variable = names.find((name) => env[name])
    // An AWS profile may have a region of its own.
    if (!variable || isUnknown || argument in given || 'profile' in given) continue
    if (argument === 'region' && !cloud.isRegion(env[variable] ?? '')) continue
    settings[argument] = env[variable]
    variables[argument] = variable
  }
  const regionArgument = isForZonalObjects && 'zone' in settings ? 'zone' : 'region'
  if (regionArgument === 'zone') delete settings.region
  const accountArgument = cloud.providerSettings.account?.argument ?? ''
  const hasNoDefaultRegion = block !== undefined && !cloud.providerSettings.region
  return {
    name: address.name,
    isDeliberate,
    block,
    place: cloud.providerPlace(settings),
    regionArgument,
    setsRegion: isUnknown || hasNoDefaultRegion || regionArgument in given || 'profile' in given,
    setsAccount: isUnknown || Object.keys(given).some((name) => !NEUTRAL_ARGUMENTS.includes(name)),
    hidesAccount: accountArgument in given && given[accountArgument] === undefined,
    regionVariable: variables[regionArgument],
    accountVariable: variables[accountArgument],
  }
}
