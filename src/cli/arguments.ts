import { parseArgs } from 'node:util'
import { UserError } from '../common/errors.js'
import { code, didYouMean, notACommand } from '../common/words.js'
import { columns } from '../report/terminal.js'

/** Each flag with the name of its value, if it takes one, and its meaning. */
export const FLAGS = {
  config: ['FILE', 'The config file, relative to the working directory. Default: tf-regions.yml.'],
  'working-directory': ['DIR', 'The folder to work in. Default: the current folder.'],
  regions: ['LIST', 'The regions, if you have no config file.'],
  locations: ['SELECTORS', 'Work only on these locations, such as prod or eu-*. Default: all.'],
  'default-workspace': ['SELECTOR', 'The one location whose state is in the default workspace already.'],
  tool: ['NAME', 'terraform or tofu. Default: terraform.'],
  concurrency: ['N', 'How many locations are planned at once. Default: up to 8, as memory allows.'],
  'own-credentials': ['', 'Use your own cloud credentials, and not the identities in the config.'],
  'ignore-aws-role': ['', 'Use your own credentials for AWS only.'],
  base: ['REF', 'A git ref to compare with, to find removed locations and changed states.'],
  'changed-only': ['', 'Work only on the locations that the changes since --base can affect.'],
  replace: ['ADDRESS', 'Replace this object, though its code has not changed. Repeat the option for more objects.'],
  'plan-id': ['ID', 'The id of the plan to apply. Default: show the plan and ask, on a terminal.'],
  'accept-risks': ['ID', 'Accept the blocking findings of the plan with this id.'],
  region: [
    'REGION',
    "The regions that the plans are meant for. Required for a single file. Default: the region in each plan's path, or its provider's.",
  ],
  account: ['ID', 'The account, project or subscription that the plans are meant for.'],
  source: ['DIR', "The root module's folder. Its code supplies facts that plan JSON leaves out."],
  policy: ['COMMAND', 'A shell command that judges each plan with changes.'],
  all: ['', 'Run in every selected location, in rollout order.'],
  inspect: ['', 'Open each state, read-only, and say what it holds.'],
  json: ['', 'Print the results as JSON.'],
} satisfies Record<string, [string, string]>

export type Flag = keyof typeof FLAGS

const MATRIX: Flag[] = [
  'config',
  'working-directory',
  'regions',
  'locations',
  'default-workspace',
  'tool',
  'concurrency',
  'own-credentials',
  'ignore-aws-role',
  'json',
]

export const COMMANDS = {
  locations: { summary: 'List the locations in rollout order, each with its state.', flags: [...MATRIX, 'inspect'] },
  plan: {
    summary: 'Plan every location, and flag the risks.',
    flags: [...MATRIX, 'base', 'changed-only', 'policy', 'replace'],
  },
  apply: {
    summary: 'Apply a plan, location by location.',
    flags: [...MATRIX, 'base', 'changed-only', 'policy', 'replace', 'plan-id', 'accept-risks'],
  },
  check: {
    summary: 'Flag the risks in a plan JSON file, or in every such file below a folder.',
    operand: 'PLAN.json|DIR',
    flags: ['region', 'account', 'source', 'policy', 'tool', 'json'],
  },
  drift: { summary: 'Find changes made by hand, and code that was never applied.', flags: MATRIX },
  exec: {
    summary: "Run Terraform or OpenTofu with a location's backend, workspace, variables and environment.",
    flags: [...MATRIX.filter((flag) => flag !== 'json' && flag !== 'concurrency'), 'all'],
  },
  init: {
    summary: 'Write a config and a workflow for the states that this repository has.',
    flags: ['working-directory', 'regions', 'tool'],
  },
} satisfies Record<string, { summary: string; operand?: string; flags: Flag[] }>

export type CommandName = keyof typeof COMMANDS

export interface CommandLine {
  command: CommandName
  /** A flag without a value is there as an empty text. */
  flags: Partial<Record<Flag, string>>
  operand?: string
  /** What follows `--` in `exec`. */
  toolArguments?: string[]
}

const NAMES = Object.keys(COMMANDS) as CommandName[]
const LISTS: Flag[] = ['regions', 'locations', 'region']

export function helpText(command?: CommandName): string {
  const indent = (rows: string[][]): string => columns(rows).replace(/^/gm, '  ')
  if (!command) {
    return [
      'tf-regions: plan and apply Terraform across accounts and regions.',
      'Usage: tf-regions COMMAND [options]',
      indent(NAMES.map((name) => [name, COMMANDS[name].summary])),
      "tf-regions COMMAND --help lists a command's options, and --version prints the version.",
      'A location is one root module in one account and region. Each location has its own state.',
      'Exit status: 0 when done. 1 after a failure, a refusal or bad input. 2 when check finds a blocking risk, or drift finds a difference.',
    ].join('\n\n')
  }
  const { summary, flags } = COMMANDS[command]
  const rows = flags.map((flag) => [`--${flag} ${FLAGS[flag][0]}`, FLAGS[flag][1]])
  return [
    summary,
    `Usage: tf-regions ${command}${command === 'check' ? ` ${COMMANDS.check.operand}` : ''} [options]${command === 'exec' ? ' -- ARGS' : ''}`,
    indent(rows),
  ].join('\n\n')
}

/** The shell splits `--regions a, b` at the space. */
function rejoinLists(argv: string[]): string[] {
  const args: string[] = []
  for (const argument of argv) {
    const [flag, value = ''] = args.slice(-2)
    const isInList = LISTS.some((list) => flag === `--${list}`) && value.endsWith(',') && !argument.startsWith('-')
    args.push(isInList ? `${args.pop()}${argument}` : argument)
  }
  return args
}

/** Returns a text, such as the help, when there is something to print and nothing to run. */
export function parseArguments(line: string[], version: string): CommandLine | string {
  const end = line.indexOf('--')
  const isExec = end > 0 && line.slice(0, end).some((word) => word.toLowerCase() === 'exec')
  const [argv, toolArguments] = isExec ? [line.slice(0, end), line.slice(end + 1)] : [line, undefined]
  const options = Object.fromEntries(
    Object.entries(FLAGS).map(([flag, [value]]) => [flag, { type: value ? 'string' : 'boolean' } as const]),
  )
  // Editors turn `--` into a dash, and Terraform's own options have one hyphen.
  const args = rejoinLists(argv.map((argument) => argument.replace(/^[–—]-?|^-(?=[a-z]{2})/, '--')))
  const { tokens, positionals } = parseArgs({ args, options, strict: false, tokens: true })
  const given = tokens.filter((token) => token.kind === 'option')
  const has = (...names: string[]): boolean => given.some(({ name }) => names.includes(name))
  if (has('version', 'v')) return version

  const [word, ...operands] = positionals[0] === 'help' ? positionals.slice(1) : positionals
  const command = NAMES.find((name) => name === word?.toLowerCase())
  if (word !== undefined && !command) throw new UserError(notACommand(word, NAMES))
  if (has('help', 'h') || positionals[0] === 'help') return helpText(command)
  if (!command) throw new UserError(`Name a command.\n\n${helpText()}`)

  if (command === 'exec' && operands.length > 0)
    throw new UserError("Put `--` before the tool's arguments, as in `tf-regions exec --locations ID -- output`.")

  const allowed: Flag[] = COMMANDS[command].flags
  const spelled = allowed.map((flag) => `--${flag}`)
  const flags: CommandLine['flags'] = {}
  for (const { name, rawName, value } of given) {
    const flag = allowed.find((known) => known === name)
    const hint = (): string => didYouMean(`--${name}`, spelled) || ' `--help` lists them.'
    if (!flag) throw new UserError(`${code(command)} has no option ${code(rawName)}.${hint()}`)
    if (FLAGS[flag][0] && /^[\s,]*$|^--/.test(value ?? ''))
      throw new UserError(`${code(rawName)} needs a value, as in ${code(`--${flag} ${FLAGS[flag][0]}`)}.`)
    if (!FLAGS[flag][0] && value !== undefined)
      throw new UserError(`${code(rawName)} takes no value. Give it alone, or leave it out.`)
    // An address may hold commas.
    const separator = flag === 'replace' ? '\n' : LISTS.includes(flag) && ','
    flags[flag] = separator && flags[flag] ? `${flags[flag]}${separator}${value}` : (value ?? '')
  }
  const extra = operands[command === 'check' ? 1 : 0]
  if (extra !== undefined)
    throw new UserError(
      `${code(extra)} is not expected here. Put quotes around a value that has spaces${allowed.includes('locations') ? ', and give selectors with `--locations`' : ''}.`,
    )
  return { command, flags, operand: operands[0], toolArguments }
}
