// Writes states as a config: a short one that expands to exactly those.
import path from 'node:path'
import { type Fields, isEqual, leaves, mapValues } from '../../common/json.js'
import { groupBy, unique } from '../../common/lists.js'
import { isBlank } from '../../config/blank.js'
import { mapTexts } from '../../matrix/settings/template.js'
import { isDeclared } from '../states/parts.js'
import { regionVariable, variableValue } from '../states/regions.js'
import { isProduction, type NamedState } from './locations.js'

type Members = [NamedState, ...NamedState[]]

const regionsIn = (members: NamedState[], account?: string): string[] =>
  unique(members.filter((one) => account === undefined || one.account === account).flatMap(({ regions }) => regions))

export function configOf(states: NamedState[], start: string, needs: Map<string, string[]>): Fields {
  const names = unique(states.flatMap(({ account }) => account ?? []))
  const waves = [names.filter((name) => !isProduction(name)), names.filter(isProduction)]
  const accounts: Record<string, { regions?: string[] }> = Object.fromEntries(waves.flat().map((name) => [name, {}]))

  const stackOf = (members: Members): Fields => {
    const [{ stack, isPerAccount }] = members
    const own = Object.keys(accounts).filter((name) => members.some(({ account }) => account === name))
    const regions = regionsIn(members)
    const lists = own.map((name) => regionsIn(members, name))
    const exclude = own.flatMap((name, at) =>
      regions.flatMap((one) => (lists[at]?.includes(one) ? [] : `${name}/${one}`)),
    )
    // Where a stack's accounts differ in their regions, each account lists its own, unless another stack has done so.
    const isFree = own.every((name, at) => isEqual(accounts[name]?.regions ?? lists[at], lists[at]))
    const isByAccount = exclude.length > 0 && isFree
    if (isByAccount) for (const [at, name] of own.entries()) accounts[name] = { regions: lists[at] }
    return {
      ...(own.length < names.length && { accounts: own }),
      ...(isPerAccount && { states: 'per-account' }),
      ...(!isByAccount && { regions, ...(exclude.length > 0 && { exclude }) }),
      ...(needs.has(stack ?? '') && { needs: needs.get(stack ?? '') }),
      ...settingsOf(members, start),
    }
  }
  const stacks = mapValues(Object.fromEntries(groupBy(states, ({ stack }) => stack ?? '')), stackOf)
  // A selector may match any part of an id.
  const selectorOf = (account: string): string => (account in stacks ? `*/${account}` : account)
  return {
    ...(names.length > 0 && { accounts }),
    ...(stacks[''] ?? { stacks }),
    ...(waves.every((wave) => wave.length > 0) && { rollout: { waves: waves.map((wave) => wave.map(selectorOf)) } }),
  }
}

/** The ways to write a value, plainest first. Each gives that value back for this state. */
function spellings(value: unknown, one: NamedState): unknown[] {
  const write = (...placeholders: ('account' | 'region')[]): unknown =>
    mapTexts(value, (text) => {
      if (typeof text !== 'string' || isBlank(text)) return text
      const words = placeholders.flatMap((key) => one[key]?.replace(/\W/g, '\\$&') ?? [])
      const patterns = ['\\$\\{', ...words.map((word) => `(?<![A-Za-z0-9$])${word}(?![A-Za-z0-9])`)]
      return text.replace(new RegExp(patterns.join('|'), 'g'), (word) =>
        word === '${' ? '$${' : word === one.region ? '${region}' : '${account}',
      )
    })
  return [write(), write('account'), write('region'), write('region', 'account')]
}

/** What all of a stack's states share, with placeholders where that helps, and an override for the rest. */
function settingsOf(members: Members, start: string): Fields {
  const relative = (file: string): string => (isBlank(file) ? file : path.posix.relative(start, file) || '.')
  const [shared, overrides]: [Fields, Record<string, Fields>] = [{}, {}]
  const put = (owner: Fields, [key = '', inner]: string[], value: unknown): void => {
    if (value === undefined || isEqual(value, []) || (key === 'dir' && value === '.' && owner === shared)) return
    owner[key] = inner === undefined ? value : { ...(owner[key] as Fields), [inner]: value }
  }
  const ownerOf = (one: NamedState): Fields => (one.id === 'default' ? shared : (overrides[one.id] ??= {}))
  // A suggestion has only the placeholders that these locations have values for.
  const varying = (['account', 'region'] as const).filter((key) => unique(members.map((one) => one[key])).length > 1)
  const hint = `. Write \`${varying.map((key) => `\${${key}}`).join('-')}\` for any part that differs between locations>`
  const write = (keys: string[], read: (one: NamedState) => unknown): void => {
    const all = members.map((one) => spellings(read(one), one))
    const index = all[0]?.findIndex((text) => all.every((own) => own.some((other) => isEqual(other, text)))) ?? -1
    const value = all[0]?.[index]
    const isAsked = typeof value === 'string' && isBlank(value) && varying.length > 0
    if (index >= 0) return put(shared, keys, isAsked ? value.replace(/>$/, () => hint) : value)
    for (const [index, one] of members.entries()) put(ownerOf(one), keys, all[index]?.[0])
  }
  const namesIn = (key: 'backendConfig' | 'vars'): string[] => unique(members.flatMap((one) => Object.keys(one[key])))

  write(['dir'], ({ dir }) => relative(dir))
  write(['generate'], ({ generate }) => generate)
  // Unlike `workspace: default`, this leaves room for more regions.
  const [live, ...others] = members.filter(({ isNew }) => !isNew)
  if (live?.workspace === 'default' && others.length === 0 && !live.account && live.region)
    shared['default-workspace'] = live.region
  else write(['workspace'], ({ workspace }) => workspace)
  write(['backend-files'], ({ backendFiles }) => backendFiles.map(relative))
  for (const name of namesIn('backendConfig')) write(['backend-config', name], (one) => one.backendConfig[name])
  write(['var-files'], ({ varFiles }) => varFiles.map(relative))

  // tf-regions passes `region` or `regions` by itself, and any other variable for the region gets it through `vars`.
  const variableOf = ({ isPerAccount, root }: NamedState): string =>
    isPerAccount ? 'regions' : (regionVariable(root.module) ?? 'region')
  for (const name of namesIn('vars'))
    write(['vars', name], (one) => (name === variableOf(one) ? undefined : one.vars[name]))
  for (const one of members) {
    const name = variableOf(one)
    const isEverywhere = members.every((other) => variableOf(other) === name)
    if (!/^regions?$/.test(name)) put(isEverywhere ? shared : ownerOf(one), ['vars', name], '${region}')
    // Names may be built from today's value, so a live state keeps its spelling, such as "West Europe".
    const today = one.isNew || !isDeclared(one.root, name) ? undefined : variableValue(one.inspection.scope, name)
    const isKept = leaves(today).every(Boolean) && !isBlank(one.regions) && !isEqual(today, one.region ?? one.regions)
    if (isKept) put(ownerOf(one), ['vars', name], spellings(today, one)[0])
  }
  const needed = Object.entries(overrides).filter(([, settings]) => Object.keys(settings).length > 0)
  return { ...shared, ...(needed.length > 0 && { overrides: Object.fromEntries(needed) }) }
}
