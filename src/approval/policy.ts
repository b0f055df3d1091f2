// The inputs `required-approvals` and `approvers`, which may differ by place.
import { UserError } from '../common/errors.js'
import { unique, uniqueBy } from '../common/lists.js'
import { code } from '../common/words.js'
import { matches, unmatched } from '../matrix/selector.js'
import type { Summary } from '../results/result.js'
import { readRules, type Rule } from './grammar.js'

interface ByPlace<Value> {
  /** For a location that no line matches. */
  fallback: Value
  lines: { selector: string; value: Value }[]
}

export interface ApprovalPolicy {
  required: ByPlace<number>
  /** Logins and `org/team` names, in lower case. An empty list admits everyone with write access. */
  approvers: ByPlace<string[]>
}

/** So many approvals by the people on one list. */
export interface Demand {
  required: number
  approvers: string[]
}

export function readApprovalPolicy(required = '', approvers = ''): ApprovalPolicy {
  const lists = readRules('approvers', approvers)
  if (lists.length === 0 && approvers.trim() !== '')
    throw new UserError(
      `The input \`approvers\` names nobody: ${code(approvers)}. Name someone, or delete the input to let every writer approve.`,
    )
  return {
    required: byPlace(readRules('required-approvals', required), (counts) =>
      counts.length > 0 ? Math.max(...counts.map(Number)) : 1,
    ),
    approvers: byPlace(lists, (names) => names.map((name) => name.replace(/^@/, '').toLowerCase())),
  }
}

function byPlace<Value>(rules: Rule[], read: (values: string[]) => Value): ByPlace<Value> {
  return {
    fallback: read(rules.flatMap(({ selectors, values }) => (selectors.length === 0 ? values : []))),
    lines: rules.flatMap(({ selectors, values }) => selectors.map((selector) => ({ selector, value: read(values) }))),
  }
}

export const isByPlace = ({ required, approvers }: ApprovalPolicy): boolean =>
  required.lines.length + approvers.lines.length > 0

export const everyValue = <Value>({ fallback, lines }: ByPlace<Value>): Value[] => [
  fallback,
  ...lines.map(({ value }) => value),
]

/**
 * The highest count that matches, from each list that matches. A state that had another id in the base commit must
 * satisfy that one too, so that renaming `prod` lowers nothing.
 */
export function demandsOn(policy: ApprovalPolicy, location?: Pick<Summary, 'id' | 'formerId'>): Demand[] {
  const valuesOf = <Value>({ fallback, lines }: ByPlace<Value>): Value[] =>
    unique([location?.id, location?.formerId ?? location?.id]).flatMap((id) => {
      const matching = lines.filter(({ selector }) => id !== undefined && matches(selector, id))
      return matching.length > 0 ? matching.map(({ value }) => value) : [fallback]
    })
  const required = Math.max(...valuesOf(policy.required))
  return uniqueBy(valuesOf(policy.approvers), String).map((approvers) => ({ required, approvers }))
}

/** A misspelt `prod: 2` would leave production at the default. */
export function unmatchedLines({ required, approvers }: ApprovalPolicy, known: string[]): string[] {
  const inputs = { 'required-approvals': required.lines, approvers: approvers.lines }
  return Object.entries(inputs).flatMap(([input, lines]) =>
    lines.flatMap(({ selector }) => {
      const problem = unmatched(selector, known)
      return problem ? `The input ${code(input)} must be corrected before an apply. ${problem}` : []
    }),
  )
}
