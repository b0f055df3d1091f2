import type { Path } from '../common/json.js'
import { LIMITS } from '../common/limits.js'
import { cached, sum } from '../common/lists.js'
import { code, didYouMean } from '../common/words.js'
import type { Account, Config, Problem, Stack } from '../config/schema.js'
import { regionCode } from '../config/values.js'
import { type Coordinates, locationId, type Retirement } from './location.js'
import { matchesAny } from './selector.js'

/** One stack in one account. Either name is absent when the config has no such section. */
export interface Cell {
  stackName?: string
  accountName?: string
  stack: Stack
  account: Account
}

export interface Slot {
  at: Coordinates
  cell: Cell
}

export function cellsOf(config: Config): Cell[] {
  const named = <Value>(section: Record<string, Value | null> = {}): [string | undefined, Value | null][] =>
    Object.keys(section).length > 0 ? Object.entries(section) : [[undefined, null]]
  return named(config.stacks).flatMap(([stackName, stack]) =>
    named(config.accounts).map(([accountName, account]) => ({
      stackName,
      accountName,
      stack: stack ?? {},
      account: account ?? {},
    })),
  )
}

const isInStack = ({ stack, accountName = '' }: Cell): boolean => stack.accounts?.includes(accountName) ?? true

export function listedRegions(config: Config, cell: Cell): string[] {
  return cell.stack.regions ?? cell.account.regions ?? config.regions ?? []
}

/** True for `regions: []`, and for a stack without a list in a config where only stacks have lists. */
export function hasNoRegion(config: Config, { stack, stackName }: Cell): boolean {
  if (stackName === undefined || stack.regions) return stack.regions?.length === 0
  const listsAny = (section: Config['stacks' | 'accounts'] = {}): boolean =>
    Object.values<Account | Stack | null>(section).some((owner) => owner?.regions !== undefined)
  return !config.regions && !listsAny(config.accounts) && listsAny(config.stacks)
}

/** Stacks times accounts times regions, less exclusions, plus what is being retired. */
export function slotsOf(config: Config, problems: Problem[]): Slot[] {
  const size = (section: object = {}): number => Math.max(1, Object.keys(section).length)
  const cells = size(config.stacks) * size(config.accounts) > LIMITS.locations ? undefined : cellsOf(config)
  const listed = sum(cells?.filter(isInStack).map((cell) => listedRegions(config, cell).length) ?? [])
  if (!cells || Math.max(listed, size(config.retire)) > LIMITS.locations) {
    problems.push({ path: [], message: `the config has more than ${LIMITS.locations} locations. Split it.` })
    return []
  }
  problems.push(...unknownAccounts(config))
  const retired = retirements(config, cells, problems)
  return cells.flatMap((cell) =>
    slotsOfCell(config, cell, retired.get(cell) ?? {}, problems).map((at) => ({ at, cell })),
  )
}

function unknownAccounts({ accounts = {}, stacks = {} }: Config): Problem[] {
  const known = Object.keys(accounts)
  return Object.entries(stacks).flatMap(([name, stack]) =>
    (stack?.accounts ?? [])
      .filter((account) => !known.includes(account))
      .map((account) => ({
        path: ['stacks', name, 'accounts'],
        message: `there is no account ${code(account)}.${didYouMean(account, known) || ' Declare it under `accounts`, at the top.'}`,
      })),
  )
}

function isPerAccount(config: Config, cell: Cell): boolean {
  return (cell.stack.states ?? config.states) === 'per-account'
}

const WHOLE_STATE = ''

function slotsOfCell(
  config: Config,
  cell: Cell,
  retired: Record<string, Retirement>,
  problems: Problem[],
): Coordinates[] {
  const { stackName: stack, accountName: account } = cell
  const { [WHOLE_STATE]: retire, ...retiredRegions } = retired
  // An account that the stack has left keeps only what is being retired there.
  const isListed = isInStack(cell) || retire !== undefined
  if (!isListed && Object.keys(retiredRegions).length === 0) return []
  const listed = isListed ? listedRegions(config, cell) : []
  const exclude = [...(config.exclude ?? []), ...(cell.stack.exclude ?? [])]
  const live = listed.filter(
    (region) => !Object.hasOwn(retired, region) && !matchesAny(exclude, locationId(stack, account, region)),
  )
  const home = (cell.stack.home ?? cell.account.home ?? config.home) || undefined
  const pathOf = (key: 'home' | 'regions'): Path => {
    if (stack && (cell.stack[key] || !account)) return config[key] && !cell.stack[key] ? [key] : ['stacks', stack, key]
    return account && (cell.account[key] || !config[key]) ? ['accounts', account, key] : [key]
  }

  const shared = { stack, account, accountId: cell.account.id, home, accountRegions: live, retiredRegions }
  const whole = { ...shared, id: locationId(stack, account), regions: live, retire }
  // A list may be empty only because its last region is being retired. That is not a stack without regions.
  if (hasNoRegion(config, cell) && Object.keys(retiredRegions).length === 0)
    return matchesAny(exclude, whole.id) && !retire ? [] : [whole]

  if (listed.length === 0 && Object.keys(retired).length === 0) {
    const path = pathOf('regions')
    const fix =
      path[0] === 'accounts' && cell.account.regions
        ? `List the regions of ${code(account ?? '')}, or delete the account if it has been retired.`
        : 'Add `regions: [us-east-1]`.'
    problems.push({ path, message: `no regions are listed. ${fix}` })
  }
  if (home && live.length > 0 && !live.includes(home)) {
    const message = `the home region ${code(home)} is not a live region of ${code(locationId(stack, account))}.`
    problems.push({
      path: pathOf('home'),
      message: message + (didYouMean(home, live) || ' List it, or choose another.'),
    })
  }

  if (isPerAccount(config, cell)) {
    const isEmpty = live.length === 0 && Object.keys(retired).length === 0
    return isEmpty ? [] : [whole]
  }
  return [...live, ...Object.keys(retiredRegions)].map((region) => ({
    ...shared,
    id: locationId(stack, account, region),
    region,
    regions: [region],
    retire: Object.hasOwn(retiredRegions, region) ? retiredRegions[region] : undefined,
  }))
}

/** The keys of `retire`, by cell and region. They are exact ids, because a glob could destroy more than was meant. */
function retirements(config: Config, cells: Cell[], problems: Problem[]): Map<Cell, Record<string, Retirement>> {
  const cellsById = new Map(cells.map((cell) => [locationId(cell.stackName, cell.accountName), cell]))
  const retired = new Map<Cell, Record<string, Retirement>>()
  for (const [key, retirement] of Object.entries(config.retire ?? {})) {
    const parts = key.split('/').map((part) => part.trim())
    const named = cellsById.get(parts.join('/'))
    const whole = named && (isPerAccount(config, named) || hasNoRegion(config, named)) ? named : undefined
    const cell = whole ?? cellsById.get(locationId(...parts.slice(0, -1)))
    const region = whole ? WHOLE_STATE : regionCode(parts.at(-1) ?? '')
    if (cell && (whole || /^[a-z0-9][a-z0-9_-]*$/.test(region)))
      cached(retired, cell, (): Record<string, Retirement> => ({}))[region] = retirement
    else {
      const example = locationId(cells[0]?.stackName, cells[0]?.accountName, 'REGION')
      const message = `${code(key)} is no location id. Write it in full, as ${code(example)}, and keep its stack and account declared.`
      problems.push({ path: ['retire', key], message })
    }
  }
  return retired
}
