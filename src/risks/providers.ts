import { type Block, findBlock, keywordOf, type ProviderAddress } from '../source/module.js'
import { evaluateBody, type Scope, scopeAt } from '../source/evaluate.js'
import type { Cloud, Place } from '../clouds/cloud.js'

export interface Declaration {
  block: Block
  scope: Scope
  root: Scope
}

export interface Provider {
  /** An alias, a second local name, or a module's own provider: someone chose it for this resource. */
  isDeliberate: boolean
  place: Place
  /** The block has an argument for it, whether or not its value can be read. */
  setsRegion: boolean
  setsAccount: boolean
  block?: Block
}

const NEUTRAL_ARGUMENTS = ['alias', 'for_each', 'version', 'region', 'zone', 'default_tags', 'ignore_tags', 'features']

/** Follows a resource's provider up through `providers` maps and inheritance. Undefined when it cannot be known. */
export function providerAddressOf({ block, scope }: Declaration, modulePath: string[]): ProviderAddress | undefined {
  if (block.provider) return block.provider === 'unknown' ? undefined : block.provider
  let name = withoutInstanceKey(keywordOf(block.attributes.provider)) ?? block.labels[0]?.split('_')[0] ?? ''
  let current = scope
  let depth = modulePath.length
  while (current.caller && !isConfigured(findBlock(current.module, 'provider', name))) {
    const passed = current.caller.call.attributes.providers
    const fromCaller = passed?.kind === 'object' ? withoutInstanceKey(keywordOf(passed.fields[name])) : undefined
    if (fromCaller === undefined && name.includes('.')) return undefined
    name = fromCaller ?? name
    current = current.caller.scope
    depth--
  }
  return { modulePath: modulePath.slice(0, depth), name }
}

/** OpenTofu's `aws.by_region["eu-west-1"]` is an instance of `aws.by_region`. */
function withoutInstanceKey(name: string | undefined): string | undefined {
  return name?.replace(/\[.*/, '').split('.').slice(0, 2).join('.')
}

/** A block with nothing but an alias only declares that the caller passes this provider in. */
export function isConfigured(block: Block | undefined): boolean {
  return (
    block !== undefined &&
    (block.blocks.length > 0 || Object.keys(block.attributes).some((name) => name !== 'alias' && name !== 'version'))
  )
}

export function describeProvider(address: ProviderAddress, root: Scope | undefined, cloud: Cloud): Provider {
  const scope = root && scopeAt(root, address.modulePath)
  const block = scope && findBlock(scope.module, 'provider', address.name)
  const isDeliberate = !cloud.providers.includes(address.name) || address.modulePath.length > 0
  if (!block) return { isDeliberate, place: {}, setsRegion: isDeliberate, setsAccount: isDeliberate }
  const settings = evaluateBody(block, scope)
  const given = Object.keys(settings).filter((name) => settings[name] !== null)
  return {
    isDeliberate,
    block,
    place: cloud.providerPlace(settings),
    setsRegion: given.includes('region') || given.includes('profile') || cloud.regionVariables.length === 0,
    setsAccount: given.some((name) => !NEUTRAL_ARGUMENTS.includes(name)),
  }
}
