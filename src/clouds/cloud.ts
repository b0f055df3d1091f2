import { dig, type Fields, isList } from '../common/json.js'

/** Where an object lives. A part that cannot be read is absent. */
export interface Place {
  region?: string
  /** The AWS account, Google project or Azure subscription. */
  account?: string
  /** The object belongs to no single region. */
  global?: boolean
}

/** A name that only one object can have in an account, or in the whole cloud. */
export interface UniqueName {
  /** Paths of arguments. One that ends in `?` may be unset. None at all: there is one such object in an account. */
  attributes: string[]
  scope: 'account' | 'cloud'
}

export interface Cloud {
  /** Provider types, as in `provider "aws"`. */
  providers: string[]
  /** For suggestions only: a code that is not listed is never rejected. */
  knownRegions: string[]
  isRegion(code: string): boolean
  /** The variables through which the provider takes its default region. */
  regionVariables: string[]
  /** Whether an object that names no place is in its provider's region. */
  isRegionalByDefault: boolean
  /** Reads an object's own location fields, and nothing that merely mentions a place. */
  placeOf(type: string, values: Fields, identity: Fields): Place
  /** What a provider block's evaluated arguments say. */
  providerPlace(settings: Fields): Place
  /** The arguments with which a resource chooses its own region or account. */
  placeArguments: { region: string[]; account: string[] }
  /** The data source, and its attribute, that names the account in use. */
  callerIdentity: { type: string; attribute: string }
  isAccountId(id: string): boolean
  uniqueNames: Record<string, UniqueName[]>
  /** By type, the path of the argument that lists where an object keeps copies of itself. */
  replicaArguments: Record<string, string>
  /** The regions of the ARNs, paths and endpoints in a text, or of the zone that it is. */
  regionsReferredTo(text: string): string[]
  /** Types whose deletion loses data. */
  dataTypes: Set<string>
}

/** What tells a region's code from a name like `my-app-1`, as a pattern. */
export const COMPASS_POINT = '(?:north|south|east|west|central){1,2}'

/** False unless both are ids of this cloud: a project's name and its number, say, cannot be compared. */
export function isOtherAccount(cloud: Cloud, left: string | undefined, right: string | undefined): boolean {
  return left !== right && [left, right].every((id) => id !== undefined && cloud.isAccountId(id))
}

/** The words of `text`, each behind `prefix`. Keeps long lists of types and regions readable. */
export function words(text: string, prefix = ''): string[] {
  return text
    .trim()
    .split(/\s+/)
    .map((word) => prefix + word)
}

/** Turns lists of types, by scope and by the arguments that name them, into the names of each type. */
export function uniqueNames(
  prefix: string,
  table: Record<UniqueName['scope'], Record<string, string>>,
): Record<string, UniqueName[]> {
  const names: Record<string, UniqueName[]> = {}
  for (const scope of ['account', 'cloud'] as const) {
    for (const [attributes, types] of Object.entries(table[scope])) {
      for (const type of words(types, prefix))
        (names[type] ??= []).push({ scope, attributes: words(attributes).filter(Boolean) })
    }
  }
  return names
}

/** The texts and numbers at a dotted path, in every block and list on the way. */
export function valuesAt(values: unknown, path: string): string[] {
  const itemsOf = (value: unknown): unknown[] => (isList(value) ? value : [value])
  return path
    .split('.')
    .reduce((found, step) => found.flatMap((item) => itemsOf(dig(item, step))), [values])
    .flatMap((value) => (typeof value === 'number' || (typeof value === 'string' && value) ? String(value) : []))
}

/** What each match of the patterns captures first. */
export function captured(text: string, ...patterns: RegExp[]): string[] {
  return patterns.flatMap((pattern) => [...text.matchAll(pattern)].flatMap(([, part]) => part ?? []))
}
