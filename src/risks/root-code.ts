import type { Cloud, Place } from '../clouds/cloud.js'
import type { Environment } from '../common/files.js'
import { cached } from '../common/lists.js'
import type { Change } from '../plan/plan.js'
import { evaluate, evaluateBody, type Scope, scopeAt } from '../source/evaluate.js'
import { allModules, type Block, blocksOf, findBlock, keywordOf, type ProviderAddress } from '../source/module.js'

type Named = Pick<Change, 'address' | 'modulePath' | 'type' | 'name'>

/** Answers questions about a root module's code. It asks the source first, then the plan's own account of it. */
export class RootCode {
  private readonly declarations = new Map<string, Declaration | undefined>()
  private readonly providers = new Map<string, Provider>()

  constructor(
    readonly roots: Scope[],
    private readonly providersInState = new Map<string, ProviderAddress>(),
    private readonly env: Environment = {},
  ) {}

  declarationOf({ modulePath, type, name }: Named, mode: 'resource' | 'data' = 'resource'): Declaration | undefined {
    return cached(this.declarations, [...modulePath, mode, type, name].join(), () => {
      for (const root of this.roots) {
        const scope = scopeAt(root, modulePath)
        const block = scope && findBlock(scope.module, mode, type, name)
        if (block) return { block, scope, root }
      }
      return undefined
    })
  }

  /** Undefined when it cannot be known. */
  providerOf(object: Named, cloud: Cloud, mode: 'resource' | 'data' = 'resource'): Provider | undefined {
    const declaration = this.declarationOf(object, mode)
    const address = declaration
      ? providerAddressOf(declaration, object.modulePath)
      : this.providersInState.get(object.address)
    return address && this.provider(address, declaration?.root ?? this.roots[0], cloud)
  }

  /** The aliases, and the providers inside modules, of one cloud. */
  deliberateProviders(cloud: Cloud): Provider[] {
    const [root] = this.roots
    return (root ? allModules(root.module) : [])
      .flatMap(({ module, path }) =>
        blocksOf(module, 'provider')
          .filter(({ labels: [type = ''] }) => cloud.providers.includes(type))
          .map(({ labels, attributes }) => ({
            modulePath: path,
            name: [...labels, keywordOf(attributes.alias) ?? []].flat().join('.'),
          })),
      )
      .map((address) => this.provider(address, root, cloud))
      .filter(({ isDeliberate }) => isDeliberate)
  }

  /** Whether the resource's block sets one of the arguments. Modules often pass a null along, which sets nothing. */
  setsAny(object: Named, names: string[]): boolean {
    const declaration = this.declarationOf(object)
    const { attributes = {} } = declaration?.block ?? {}
    return names.some((name) => name in attributes && evaluate(attributes[name], declaration?.scope) !== null)
  }

  /** Only the source shows `when = destroy`, and provisioners in `removed` blocks. */
  runsDestroyProvisioner(object: Named): boolean {
    const resource = [...object.modulePath.map((name) => `module.${name}`), object.type, object.name].join('.')
    const removals = this.roots
      .flatMap((root) => allModules(root.module))
      .flatMap(({ module, path }) =>
        blocksOf(module, 'removed').filter(
          ({ attributes }) =>
            [...path.map((name) => `module.${name}`), keywordOf(attributes.from)].join('.') === resource,
        ),
      )
    return [this.declarationOf(object)?.block ?? [], ...removals]
      .flat()
      .flatMap((block) => blocksOf(block, 'provisioner'))
      .some(({ attributes }) => keywordOf(attributes.when) === 'destroy')
  }

  private provider(address: ProviderAddress, root: Scope | undefined, cloud: Cloud): Provider {
    const key = [root && this.roots.indexOf(root), ...address.modulePath, address.name].join()
    return cached(this.providers, key, () => withDefaultRegion(describeProvider(address, root, cloud), cloud, this.env))
  }
}

export interface Declaration {
  block: Block
  scope: Scope
  root: Scope
}

export interface Provider {
  /** `aws` or `aws.east`. */
  name: string
  /** An alias, a second local name, or a module's own provider: someone chose it for this resource. */
  isDeliberate: boolean
  place: Place
  /** The block has an argument for it, whether or not its value can be read. */
  setsRegion: boolean
  setsAccount: boolean
  /** The environment variable that gives the region, where the block does not. */
  regionVariable?: string
  block?: Block
}

const NEUTRAL_ARGUMENTS = ['alias', 'for_each', 'version', 'region', 'zone', 'default_tags', 'ignore_tags', 'features']

/** Follows a resource's provider up through `providers` maps and inheritance. Undefined when it cannot be known. */
function providerAddressOf({ block, scope }: Declaration, modulePath: string[]): ProviderAddress | undefined {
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

function describeProvider(address: ProviderAddress, root: Scope | undefined, cloud: Cloud): Provider {
  const scope = root && scopeAt(root, address.modulePath)
  const block = scope && findBlock(scope.module, 'provider', address.name)
  const isDeliberate = !cloud.providers.includes(address.name) || address.modulePath.length > 0
  if (!block)
    return { name: address.name, isDeliberate, place: {}, setsRegion: isDeliberate, setsAccount: isDeliberate }
  const settings = evaluateBody(block, scope)
  const given = Object.keys(settings).filter((name) => settings[name] !== null)
  return {
    name: address.name,
    isDeliberate,
    block,
    place: cloud.providerPlace(settings),
    setsRegion: given.includes('region') || given.includes('profile') || cloud.regionVariables.length === 0,
    setsAccount: given.some((name) => !NEUTRAL_ARGUMENTS.includes(name)),
  }
}

function withDefaultRegion(provider: Provider, cloud: Cloud, env: Environment): Provider {
  const regionVariable = cloud.regionVariables.find((name) => env[name])
  const region = env[regionVariable ?? ''] ?? ''
  if (provider.setsRegion || provider.place.region || !cloud.isRegion(region)) return provider
  return { ...provider, regionVariable, place: { ...provider.place, region } }
}
