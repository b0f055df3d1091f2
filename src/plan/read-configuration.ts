import { dig, type Fields, isList, isRecord, mapValues, textAt } from '../common/json.js'
import { type Block, type Expression, literal, type Module, type ProviderAddress, UNKNOWN } from '../source/module.js'
import { modulePathOf } from './plan.js'

const recordAt = (value: unknown, ...path: string[]): Fields => {
  const found = dig(value, ...path)
  return isRecord(found) ? found : {}
}

/** Turns the `configuration` of plan JSON into the model that the source gives, as far as it goes. */
export function readConfiguration(json: unknown): Module | undefined {
  if (!isRecord(dig(json, 'root_module'))) return undefined
  const providers = Object.entries(recordAt(json, 'provider_config')).map(([key, config]) => {
    const [type = '', alias] = key.replace(/.*:/, '').split('.')
    const block = toBlock('provider', [type], dig(config, 'expressions'))
    if (alias) block.attributes.alias = literal(alias)
    const module = textAt(config, 'module_address') ?? ''
    const modulePath = module.startsWith('module.') ? modulePathOf(module) : module.split('.').filter(Boolean)
    // A child's entry without arguments only passes its parent's provider on.
    const isProxy = modulePath.length > 0 && !isRecord(dig(config, 'expressions'))
    return { key, type, alias, block, isProxy, address: { modulePath, name: alias ? `${type}.${alias}` : type } }
  })
  const real = providers.filter(({ isProxy }) => !isProxy)

  const providerOf = (key: string): ProviderAddress | 'unknown' => {
    const exact = real.find((provider) => provider.key === key)
    if (exact) return exact.address
    // Before Terraform 1.2 a key stops at the module, and the `providers` map is not in the JSON.
    const name = key.replace(/.*:/, '')
    const hasRivals = real.some(({ type, alias, address }) => type === name && (alias || address.modulePath.length > 0))
    return name === '' || name.includes('.') || (hasRivals && key !== name) ? 'unknown' : { modulePath: [], name }
  }

  const toModule = (module: unknown, path: string[]): Module => {
    const calls = Object.entries(recordAt(module, 'module_calls'))
    const resources = dig(module, 'resources')
    const blocks = [
      ...real.filter(({ address }) => address.modulePath.join() === path.join()).map(({ block }) => block),
      ...calls.map(([name, call]) => toBlock('module', [name], dig(call, 'expressions'))),
      ...Object.entries(recordAt(module, 'variables')).map(([name, variable]) => ({
        ...toBlock('variable', [name], {}),
        attributes: mapValues(recordAt(variable), literal),
      })),
      ...(isList(resources) ? resources : []).map((resource) => ({
        ...toBlock(
          textAt(resource, 'mode') === 'data' ? 'data' : 'resource',
          [textAt(resource, 'type') ?? '', textAt(resource, 'name') ?? ''],
          dig(resource, 'expressions'),
        ),
        blocks: Object.values(dig(resource, 'provisioners') ?? []).map(() => toBlock('provisioner', [], {})),
        provider: providerOf(textAt(resource, 'provider_config_key') ?? ''),
      })),
    ]
    return {
      blocks,
      children: new Map(calls.map(([name, call]) => [name, toModule(dig(call, 'module'), [...path, name])])),
    }
  }
  return toModule(dig(json, 'root_module'), [])
}

function toBlock(type: string, labels: string[], expressions: unknown): Block {
  return { type, labels, attributes: mapValues(recordAt(expressions), toExpression), blocks: [] }
}

function toExpression(json: unknown): Expression {
  if (isList(json))
    return {
      kind: 'list',
      items: json.map((body) => ({ kind: 'object', fields: mapValues(recordAt(body), toExpression) })),
    }
  if (isRecord(json) && 'constant_value' in json) return literal(json.constant_value)
  const references = dig(json, 'references')
  const variable = isList(references) && references.length === 1 && /^var\.([\w-]+)$/.exec(String(references[0]))?.[1]
  return variable
    ? { kind: 'uses', reference: { kind: 'reference', name: 'var', steps: [literal(variable)] } }
    : UNKNOWN
}
