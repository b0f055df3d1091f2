import { cached } from '../common/lists.js'
import { allModules, blocksOf, findBlock, keywordOf, type ProviderAddress } from '../source/module.js'
import { evaluate, type Scope, scopeAt } from '../source/evaluate.js'
import type { Change } from '../plan/plan.js'
import type { Cloud } from '../clouds/cloud.js'
import { type Declaration, describeProvider, type Provider, providerAddressOf } from './providers.js'

type Named = Pick<Change, 'address' | 'modulePath' | 'type' | 'name'>

/** Answers questions about a root module's code. It asks the source first, then the plan's own account of it. */
export class RootCode {
  private readonly declarations = new Map<string, Declaration | undefined>()
  private readonly providers = new Map<string, Provider>()

  constructor(
    readonly roots: Scope[],
    private readonly providersInState = new Map<string, ProviderAddress>(),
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
    return cached(this.providers, key, () => describeProvider(address, root, cloud))
  }
}
