// The inputs `required-approvals` and `approvers`, which may differ by place.
import { UserError } from '../common/errors.js'
import { groupBy, unique } from '../common/lists.js'
import { code } from '../common/words.js'
import { splitWords, wholeNumber } from '../config/values.js'
import { matches, unmatched } from '../matrix/selector.js'
import type { Summary } from '../results/result.js'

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
  const counts = readLines('required-approvals', required.split(/(?<=(?:^|:)\s*\d+)\s*,|\n/m))
  // A list that is wrapped after a comma goes on in the next line.
  const unwrapped = approvers.replace(/,[ \t\r]*(#[^\n]*)?\n(?![^\n#]*:)/g, ', ')
  const lists = readLines('approvers', unwrapped.split(/\n|,(?=\s*[^\s,:]+\s*:)(?<=:[^\n]*)/))
  const count = (text: string): number => wholeNumber('The input `required-approvals`', text, 0) ?? 1
  const people = (text: string): string[] => splitWords(text).map((name) => name.replace(/^@/, '').toLowerCase())
  return {
    required: {
      fallback: counts.fallback.length > 0 ? Math.max(...counts.fallback.map(count)) : 1,
      lines: counts.lines.map(({ selector, value }) => ({ selector, value: count(value) })),
    },
    approvers: {
      fallback: people(lists.fallback.join('\n')),
      lines: lists.lines.map(({ selector, value }) => ({ selector, value: people(value) })),
    },
  }
}

function readLines(input: string, given: string[]): { fallback: string[]; lines: ByPlace<string>['lines'] } {
  const texts = given
    .map((line) =>
      line
        .replace(/(^|\s)#.*/, '')
        .trim()
        .replace(/^- /, ''),
    )
    .filter(Boolean)
  const lines = texts
    .filter((line) => line.includes(':'))
    .flatMap((line) => {
      const selectors = splitWords(line.slice(0, line.indexOf(':')))
      const value = line.slice(line.indexOf(':') + 1).trim()
      if (selectors.length > 0 && splitWords(value).length > 0 && !value.includes(':'))
        return selectors.map((selector) => ({ selector, value }))
      throw new UserError(`The input ${code(input)} has the line ${code(line)}. Write one \`selector: value\` on each.`)
    })
  return { fallback: texts.filter((line) => !line.includes(':')), lines }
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
  const lists = groupBy(valuesOf(policy.approvers), (list) => list.join())
  return [...lists.values()].map(([approvers]) => ({ required, approvers }))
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
