// Values that differ between two plans of the same code, and where they come from.
import { cloudOf } from '../../clouds/index.js'
import { dig, leaves, textAt } from '../../common/json.js'
import { groupBy, unique } from '../../common/lists.js'
import { allModules, codeIn, findBlock, type Module } from '../../source/module.js'
import { type Origin, originsOfArgument, type Scope, scopeAt } from '../../source/references.js'
import type { PartDifference, Parts } from './parts.js'
import { type DataRead, modulePathOf, type Plan, withoutInstanceKeys } from '../plan.js'

/** Outside the clouds, these only read or transform what is in the checkout or in a state. */
const REPEATS = /^(terraform|archive|local|template|cloudinit|null)_/
/** A cloud makes these anew for each read, and does not always mark them. */
const MADE_ON_READ = /_(invocation|ciphertext|random_password|token|signed_url|sas)$/
/** What says who is calling, by data source. */
const CALLER: Record<string, string[]> = {
  aws_caller_identity: ['arn', 'user_id'],
  aws_iam_session_context: ['arn', 'issuer_arn', 'issuer_id', 'issuer_name'],
  azurerm_client_config: ['client_id', 'object_id'],
  azuread_client_config: ['client_id', 'object_id'],
  google_client_openid_userinfo: ['email'],
}
const FEWEST_TO_SHARE_A_PATH = 3

const isUnsteady = (type: string): boolean => (cloudOf(type) ? MADE_ON_READ.test(type) : !REPEATS.test(type))

/** Whether a second plan could differ. `countsSecrets` says that a secret is part of the fingerprint. */
export function mayNotRepeat({ dataReads }: Plan, root: Module, countsSecrets: () => boolean): boolean {
  const usesTime = allModules(root).some(({ module }) =>
    module.blocks.flatMap(codeIn).some((text) => text.includes('plantimestamp')),
  )
  if (usesTime || dataReads.some(({ type }) => isUnsteady(type))) return true
  return dataReads.some(({ sensitive }) => leaves(sensitive).includes(true)) && countsSecrets()
}

/** Where the keys of a map or the order of a set vary, no one path would hold next time. A glob stands for them. */
export function withMovingPaths(differences: PartDifference[]): PartDifference[] {
  const trades = (one: PartDifference, other: PartDifference): boolean =>
    one.kind !== 'unkeyed' && one.was === other.now && (one.was === '' || /\.\d+(\.|$)/.test(one.path))
  const byAddress = groupBy(differences, ({ address }) => address)
  return differences.map((one) => {
    const twin = byAddress
      .get(one.address)
      ?.find((other) => other !== one && (trades(one, other) || trades(other, one)))
    let length = 0
    while (length < one.path.length && one.path[length] === twin?.path[length]) length++
    const shared = one.path.slice(0, length).replace(/[^\W_]*$/, '')
    return shared.includes('.') ? { ...one, path: `${shared}*` } : one
  })
}

/** The shortest `volatile` entries that cover these values of the plan, and no other of its values. */
export function volatileEntries(
  differences: Pick<PartDifference, 'address' | 'path'>[],
  parts: Parts,
  region = '\0',
): string[] {
  const asTag = (path: string): string => path.replace(/^tags_all\b/, 'tags')
  const all = Object.entries(parts).flatMap(([address, values]) =>
    typeof values === 'string' ? [] : Object.keys(values).map((path) => ({ address, path: asTag(path) })),
  )
  const ownersOf = groupBy(all, ({ path }) => path)
  const entries = [...groupBy(differences, ({ path }) => asTag(path))].flatMap(([path, members]) => {
    const differing = new Set(members.map(({ address }) => address))
    const steady = (ownersOf.get(path) ?? []).filter(({ address }) => !differing.has(address))
    const resources = unique([...differing].map(withoutInstanceKeys))
    if (path && steady.length === 0 && resources.length >= FEWEST_TO_SHARE_A_PATH && !resources.some(isInputOrOutput))
      return [path]
    return [...differing].map((address) => {
      const hasSteadyTwin = steady.some((other) => withoutInstanceKeys(other.address) === withoutInstanceKeys(address))
      return [(hasSteadyTwin ? address : withoutInstanceKeys(address)).trim(), path].filter(Boolean).join('.')
    })
  })
  return unique(entries.map((entry) => entry.replaceAll(region, '*'))).sort()
}

const isInputOrOutput = (address: string): boolean => /^(module\.[^.]+\.)*(var|data|output)\./.test(address)

/** Where a value of the plan comes from, as far as the code shows. */
export function originsOfValue(root: Scope, { address, path }: Pick<PartDifference, 'address' | 'path'>): Origin[] {
  const modulePath = modulePathOf(address)
  const [first = '', second = '', ...rest] = withoutInstanceKeys(address)
    .replace(/^(module\.[^.]+\.)+/, '')
    .split('.')
  if (first === 'var') return [{ kind: 'variable', name: second, keys: rest }]
  if (first === 'data') return [{ kind: 'data', modulePath, type: second, name: rest[0] ?? '', keys: rest.slice(1) }]
  const scope = scopeAt(root, modulePath)
  const block =
    scope &&
    (first === 'output' ? findBlock(scope.module, first, second) : findBlock(scope.module, 'resource', first, second))
  const keys = path
    .replace(/^tags_all\b/, 'tags')
    .split('.')
    .filter((key) => !/^\d*$/.test(key))
  return block ? originsOfArgument(block, scope, first === 'output' ? ['value', ...keys] : keys).origins : []
}

export const isCaller = (origin: Origin): boolean =>
  origin.kind === 'data' && (CALLER[origin.type]?.some((field) => origin.keys.includes(field)) ?? false)

/** Whether the origin is something in the cloud, as the newest image is. */
export const isInCloud = (origin: Origin): boolean =>
  origin.kind === 'data' && !isUnsteady(origin.type) && !Object.hasOwn(CALLER, origin.type)

/** The names and ids of whoever made the plan, with the data source that gives each. */
export function callerValues(dataReads: DataRead[]): { address: string; value: string }[] {
  const reads = dataReads.filter(({ type }) => Object.hasOwn(CALLER, type))
  const ownArns = reads.filter(({ type }) => type === 'aws_caller_identity').map(({ values }) => dig(values, 'arn'))
  return reads
    .filter(({ type, values }) => type !== 'aws_iam_session_context' || ownArns.includes(dig(values, 'arn')))
    .flatMap(({ address, type, values }) =>
      (CALLER[type] ?? []).flatMap((field) => textAt(values, field) ?? []).map((value) => ({ address, value })),
    )
}
