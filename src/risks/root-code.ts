import type { Cloud } from '../clouds/cloud.js'
import type { Environment } from '../common/files.js'
import { dig, type Fields, textAt } from '../common/json.js'
import { cached } from '../common/lists.js'
import type { Change } from '../plan/plan.js'
import { evaluate, type Scope } from '../source/evaluate.js'
import { allModules, type Block, blocksOf, findBlock, keywordOf, type ProviderAddress } from '../source/module.js'
import { scopeAt } from '../source/references.js'
import { describeProvider, type Provider, readProvider } from './places/provider.js'

type Named = Pick<Change, 'address' | 'modulePath' | 'type' | 'name'> & Partial<Change>

/** Answers questions about a root module's code. It reads the source first, then the plan's `configuration`. */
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
    const { address, root } = this.findProvider(object, mode)
    const zone = cloud.zoneAttributes?.[object.type] ?? 'zone'
    const hasZone = dig(object.afterUnknown, zone) === true || textAt(object.after ?? object.before, zone) !== undefined
    const takesZone = hasZone && 'zone' in cloud.providerSettings && !this.setsAny(object, ['zone', 'location'])
    return address && this.provider(address, root, cloud, takesZone)
  }

  /** The address of a provider of any kind, and the arguments that its block sets. */
  providerSettingsOf(object: Named): { address?: ProviderAddress; given: Fields } {
    const { address, root } = this.findProvider(object, 'resource')
    return { address, given: address ? readProvider(address, root).given : {} }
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
      .flatMap((address) => [false, true].map((takesZone) => this.provider(address, root, cloud, takesZone)))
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

  private findProvider(object: Named, mode: 'resource' | 'data'): { address?: ProviderAddress; root?: Scope } {
    const declaration = this.declarationOf(object, mode)
    return declaration
      ? { address: providerAddressOf(declaration, object.modulePath), root: declaration.root }
      : { address: this.providersInState.get(object.address), root: this.roots[0] }
  }

  private provider(address: ProviderAddress, root: Scope | undefined, cloud: Cloud, takesZone: boolean): Provider {
    const key = [root && this.roots.indexOf(root), takesZone, ...address.modulePath, address.name].join()
    return cached(this.providers, key, () => describeProvider(address, root, cloud, this.env, takesZone))
  }
}

export interface Declaration {
  block: Block
  scope: Scope
  root: Scope
}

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
