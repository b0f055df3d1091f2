import type { Fields } from '../common/json.js'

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
  attribute: string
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
  uniqueNames: Record<string, UniqueName>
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

export function namedBy(attribute: string, scope: UniqueName['scope'], types: string[]): Record<string, UniqueName> {
  return Object.fromEntries(types.map((type) => [type, { attribute, scope }]))
}
