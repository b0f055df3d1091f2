import type { Fields } from '../common/json.js'
import type { Module } from '../source/module.js'

export type Kind = 'create' | 'update' | 'replace' | 'delete' | 'forget' | 'none'

/** Values before and after, with Terraform's parallel trees of what is unknown and what is sensitive. */
export interface Transition {
  before: unknown
  after: unknown
  afterUnknown?: unknown
  beforeSensitive?: unknown
  afterSensitive?: unknown
}

export interface Change extends Transition {
  address: string
  /** The names of the module calls that lead to the resource. */
  modulePath: string[]
  type: string
  name: string
  actions: string[]
  kind: Kind
  deposed?: string
  movedFrom?: string
  importing?: unknown
  identity?: unknown
  replacePaths?: unknown[]
  /** Terraform's `action_reason`. */
  reason?: string
}

export interface OutputChange extends Transition {
  name: string
  actions: string[]
  isChanged: boolean
}

export interface DataRead extends Pick<Change, 'address' | 'modulePath' | 'type' | 'name'> {
  values: unknown
  sensitive?: unknown
}

export interface Plan {
  /** Managed objects, the unchanged ones too. */
  changes: Change[]
  /** What refresh found changed or gone. */
  drift: Change[]
  outputs: OutputChange[]
  dataReads: DataRead[]
  /** Data sources that are read only during the apply, with the arguments that are known now. */
  deferredReads: Change[]
  /** Terraform actions that the apply would invoke. */
  invocations: Fields[]
  variables: Fields
  configuration?: Module
  errored: boolean
  /** False after `-target`. */
  complete: boolean
}

const KINDS: Record<string, Kind> = {
  'no-op': 'none',
  read: 'none',
  create: 'create',
  update: 'update',
  delete: 'delete',
  forget: 'forget',
  'create,delete': 'replace',
  'create,forget': 'create',
}

const actionsKey = (actions: string[]): string => (actions.length > 1 ? actions.toSorted().join() : (actions[0] ?? ''))

export function isKnownAction(actions: string[]): boolean {
  return Object.hasOwn(KINDS, actionsKey(actions))
}

/** An action that we do not know counts as a delete. */
export function kindOf(actions: string[]): Kind {
  return isKnownAction(actions) ? (KINDS[actionsKey(actions)] as Kind) : 'delete'
}

export const destroys = ({ kind }: Change): boolean => kind === 'delete' || kind === 'replace'
export const forgets = ({ actions }: Change): boolean => actions.includes('forget')
export const stays = ({ kind, before }: Change): boolean => (kind === 'none' || kind === 'update') && before !== null
export const isLost = (drift: Change): boolean => drift.kind === 'delete'

export function doesSomething(change: Change): boolean {
  return change.kind !== 'none' || change.movedFrom !== undefined || change.importing !== undefined
}

export function hasChanges(plan: Plan): boolean {
  return (
    plan.changes.some(doesSomething) || plan.outputs.some(({ isChanged }) => isChanged) || plan.invocations.length > 0
  )
}

/** `module.a["x"].module.b` gives `a` and `b`. */
export function modulePathOf(moduleAddress = ''): string[] {
  if (moduleAddress === '') return []
  return [...moduleAddress.matchAll(/module\.([^.[]+)(?:\[(?:"(?:[^"\\]|\\.)*"|\d+)\])?/g)].map(([, name = '']) => name)
}

export const withoutInstanceKeys = (address: string): string => address.replace(/\[(?:"(?:[^"\\]|\\.)*"|\d+)\]/g, '')

export function addressOf(
  parts: Pick<Change, 'type' | 'name'> & { module?: string; mode?: string; index?: unknown },
): string {
  const index = parts.index === undefined || parts.index === null ? '' : `[${JSON.stringify(parts.index)}]`
  return [parts.module, parts.mode === 'data' && 'data', parts.type, parts.name + index].filter(Boolean).join('.')
}
