import type * as z from 'zod'
import { expected, UserError } from '../common/errors.js'
import { asText, dig, type Fields, isRecord, leaves, type Path, textAt } from '../common/json.js'
import { unique } from '../common/lists.js'
import { code, codeList, didYouMean, firstOf } from '../common/words.js'
import { isSignInKey } from '../sign-in/keys.js'
import { blanksIn } from './blank.js'
import { type Config, configSchema, keysAllowedAt, type Problem } from './schema.js'
import { parseYaml, WORKFLOW_EXPRESSION_HINT } from './yaml.js'

const MOST_PROBLEMS_SHOWN = 50
const EXPECTED: Record<string, string> = { object: 'a map of keys', record: 'a map of keys', array: 'a list' }

/** Shown when a value has the wrong type. Looked up by the key's name, then by its section's. */
const EXAMPLES: Record<string, string> = {
  accounts: 'accounts: { prod: { id: "111111111111" } }',
  stacks: 'stacks: { app: { dir: app } }',
  retire: 'retire: { eu-west-1: destroy }',
  'backend-config': 'backend-config: { key: app.tfstate }',
}

export interface ParsedConfig {
  /** The values that `problems` reject are left out, so that the rest can still be checked. */
  config: Config
  problems: Problem[]
  /** `file:line` of a value, or the input that gave it. */
  where: (path: Path) => string
}

/** `inputs` are top-level keys that come from the action's inputs or the CLI's flags. */
export function parseConfig(file: { text: string; name: string } | undefined, inputs: Fields): ParsedConfig {
  const yaml = file && parseYaml(file.text, file.name)
  const written = yaml?.value ?? {}
  if (!isRecord(written))
    throw new UserError(`${file?.name}:1: the config must be a map of keys, such as \`regions: [us-east-1]\`.`)
  const where = (path: Path): string =>
    yaml && !(String(path[0]) in inputs) && !(isSignInKey(path[0]) && !(path[0] in written))
      ? `${file.name}:${yaml.lineOf(path)}`
      : `input ${code(String(path[0] ?? 'regions'))}`

  // Keys that start with `x-` or `.` only hold anchors.
  const value = { ...Object.fromEntries(Object.entries(written).filter(([key]) => !/^(x-|\.)/.test(key))), ...inputs }
  const blanks = blanksIn(value).map(({ path, wanted }) => ({ path, message: `fill in ${wanted}.` }))
  if (blanks.length > 0) throw configError(blanks, where)
  const parsed = configSchema.safeParse(value)
  const expressions = workflowExpressions(value, [])
  if (parsed.success && expressions.length === 0) return { config: parsed.data, problems: [], where }

  const explained = new Set(expressions.map(({ path }) => path.join('.')))
  const others = (parsed.error?.issues ?? []).flatMap((issue) => describe(issue, value))
  const problems = [...expressions, ...others.filter(({ path }) => !explained.has(path.join('.')))]
  const rest = configSchema.safeParse(without(value, problems))
  if (!rest.success || problems.some(breaksTheMatrix)) throw configError(problems, where)
  return { config: rest.data, problems, where }
}

/** Turns a refusal into a problem at `where`, so that all of a config's problems come at once. */
export function attempt<Value>(problems: Problem[], where: Path, work: () => Value): Value | undefined {
  try {
    return work()
  } catch (error) {
    problems.push({ path: where, message: expected(error).message })
    return undefined
  }
}

export function configError(problems: Problem[], where: ParsedConfig['where']): UserError {
  const lines = unique(problems.map(({ path, message }) => `${where(path)}: ${message}`))
  lines.sort((left, right) => left.localeCompare(right, 'en', { numeric: true }))
  return new UserError(firstOf(lines, MOST_PROBLEMS_SHOWN, (more) => `and ${more} more.`).join('\n'))
}

/** Finds each `${{ }}`, which only a workflow can fill. Most keys would take it for plain text. */
function workflowExpressions(value: unknown, path: Path): Problem[] {
  if (isRecord(value))
    return Object.entries(value).flatMap(([key, field]) => workflowExpressions(field, [...path, key]))
  const hasExpression = leaves(value).some((leaf) => typeof leaf === 'string' && /(?<!\$)\$\{\{/.test(leaf))
  return hasExpression ? [{ path, message: WORKFLOW_EXPRESSION_HINT }] : []
}

/** Whether the value decides which locations exist. Checking on without it would call every selector wrong. */
function breaksTheMatrix({ path, message }: Problem): boolean {
  const isSection = path.length <= 2 && (path[0] === 'accounts' || path[0] === 'stacks')
  return (
    isSection ||
    path.includes('regions') ||
    path[2] === 'accounts' ||
    /Did you mean `(regions|accounts|stacks)`/.test(message)
  )
}

function without(value: Fields, problems: Problem[]): unknown {
  const copy = JSON.parse(JSON.stringify(value)) as unknown
  for (const { path } of problems) {
    const keys = path[0] === 'allow' ? ['allow'] : path
    const parent = dig(copy, ...keys.slice(0, -1))
    if (isRecord(parent)) delete parent[String(keys.at(-1))]
  }
  return copy
}

function describe(issue: z.core.$ZodIssue, root: unknown): Problem[] {
  const path = issue.path.map((step) => (typeof step === 'number' ? step : String(step)))
  if (issue.code === 'unrecognized_keys') {
    const known = keysAllowedAt(path)
    return issue.keys.map((key) => ({
      path: [...path, key],
      message: `unknown key ${code(key)}.${didYouMean(key, known) || ` The keys here are ${codeList(known, known.length)}.`}`,
    }))
  }
  const example =
    issue.code === 'invalid_type' &&
    (textAt(EXAMPLES, path.at(-1) ?? '') ?? (path.length === 2 && textAt(EXAMPLES, path[0] ?? '')))
  const message = `${code(path.join('.'))} ${complaint(issue, dig(root, ...path))}`
  return [{ path, message: example ? `${message} For example: ${code(example)}.` : message }]
}

function complaint(issue: z.core.$ZodIssue, value: unknown): string {
  if (issue.code === 'invalid_key') return `${issue.issues[0]?.message}.`
  if (issue.code === 'invalid_value') {
    const choices = issue.values.map(String)
    return `must be one of ${codeList(choices, choices.length)}.${didYouMean(asText(value ?? ''), choices)}`
  }
  if (issue.code !== 'invalid_type') return `${issue.message}.`
  return value === undefined ? 'is missing.' : `must be ${EXPECTED[issue.expected] ?? 'text'}.`
}
