import { allBlocks, literalOf, type Module } from '../source/module.js'
import type { ToolName } from '../source/reader.js'

export interface ToolVersion {
  name: ToolName
  version: string
}

/** The first is the newest that the tests run. The second was the default before, which a root may have pinned. */
const DEFAULT_VERSIONS: Record<ToolName, [string, ...string[]]> = {
  terraform: ['1.15.5', '1.11.4'],
  tofu: ['1.11.5', '1.10.6'],
}

const partsOf = (version: string): number[] =>
  version
    .replace(/[-+].*/, '')
    .split('.')
    .map(Number)

function compare(left: string, right: string): number {
  const [first, second] = [partsOf(left), partsOf(right)]
  return [0, 1, 2].map((index) => (first[index] ?? 0) - (second[index] ?? 0)).find(Boolean) ?? 0
}

export const isAtLeast = (version: string, minimum: string): boolean => compare(version, minimum) >= 0

/** Each condition of every `required_version`, such as `~> 1.9`. */
export function versionConditions(roots: Module[]): string[] {
  return roots
    .flatMap((root) => allBlocks(root, 'terraform'))
    .map(({ attributes }) => literalOf(attributes.required_version))
    .flatMap((constraint) => (typeof constraint === 'string' ? constraint.split(',') : []))
    .map((condition) => condition.trim())
}

/** A condition that cannot be read is the tool's to report. */
export function meets(version: string, condition: string): boolean {
  const [, operator = '=', bound] = /^(~>|[<>!]?=|[<>])?\s*v?(\d\S*)$/.exec(condition) ?? []
  if (bound === undefined) return true
  const order = compare(version, bound)
  if (operator === '!=') return order !== 0
  if (operator !== '~>') return operator.includes(order < 0 ? '<' : order > 0 ? '>' : '=')
  const fixed = partsOf(bound).slice(0, -1)
  return order >= 0 && fixed.every((part, index) => part === partsOf(version)[index])
}

export function defaultVersion(name: ToolName, conditions: string[]): string {
  const candidates = DEFAULT_VERSIONS[name]
  return candidates.find((version) => conditions.every((condition) => meets(version, condition))) ?? candidates[0]
}
