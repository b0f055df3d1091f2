import { realpathSync } from 'node:fs'
import { tmpdir } from 'node:os'
import path from 'node:path'
import manifest from '../../package.json' with { type: 'json' }
import { messageOf, UserError } from '../common/errors.js'
import { code, shortId } from '../common/words.js'
import { splitWords, wholeNumber } from '../config/values.js'
import {
  abortOnSignals,
  applyById,
  type Approval,
  asDrift,
  check,
  exec,
  Git,
  isFolder,
  listLocations,
  type Outcome,
  plan,
  type PlanRequest,
  prepare,
  requireTool,
  type Runtime,
  safeMessage,
  Scratch,
  standalone,
  toolName,
} from '../engine/index.js'
import { isWorkflowFile } from '../github/workflows.js'
import { hasDrift } from '../report/drift-issue.js'
import { resultsJson } from '../report/results-json.js'
import { driftText, outcomeText } from '../report/terminal.js'
import { hasWorkLeft } from '../results/result.js'
import { blockingKeys } from '../risks/finding.js'
import { type CommandLine, parseArguments } from './arguments.js'
import { ask, ConsoleLog, paintFor } from './console.js'
import { init } from '../adopt/init.js'
import { locationsText } from './locations.js'

const EXIT = { done: 0, failed: 1, found: 2 }

/** The `tf-regions` command. Returns its exit status. */
export async function run(argv: string[]): Promise<number> {
  const log = new ConsoleLog(process.stderr, process.env)
  // A reader such as `head` may leave early. That must not end an apply.
  for (const stream of [process.stdout, process.stderr]) stream.on('error', () => undefined)
  let scratch: Scratch | undefined
  try {
    const commandLine = parseArguments(argv, manifest.version)
    if (typeof commandLine === 'string') return print(log, commandLine, EXIT.done)
    scratch = Scratch.inside(tmpdir())
    const runtime = await runtimeOf(commandLine, log, scratch)
    return await (commandLine.command === 'check' ? runCheck : runOnMatrix)(commandLine, runtime, log)
  } catch (error) {
    log.error(safeMessage({ env: process.env, secrets: [] }, error))
    return EXIT.failed
  } finally {
    scratch?.remove()
  }
}

function print(log: ConsoleLog, text: string, status: number): number {
  log.stop()
  process.stdout.write(`${text}\n`)
  return status
}

function conclude({ flags }: CommandLine, log: ConsoleLog, outcome: Outcome, text: string, hasFound = false): number {
  print(log, flags.json === undefined ? text : resultsJson(outcome.record.planId, outcome.results), EXIT.done)
  if (outcome.failure) log.error(outcome.failure)
  return outcome.failure ? EXIT.failed : hasFound ? EXIT.found : EXIT.done
}

const hasBlocking = ({ results }: Outcome): boolean => results.some(({ findings }) => blockingKeys(findings).length > 0)

async function runCheck(commandLine: CommandLine, runtime: Runtime, log: ConsoleLog): Promise<number> {
  const { operand: plans, flags } = commandLine
  if (plans === undefined)
    throw new UserError(
      'Give a folder of plans, or one plan and its region: `tf-regions check PLAN.json --region REGION`.',
    )
  const outcome = standalone(await check(runtime, { ...flags, plans }))
  const text = outcomeText(outcome, paintFor(process.stdout, process.env))
  return conclude(commandLine, log, outcome, text, hasBlocking(outcome))
}

async function runOnMatrix(commandLine: CommandLine, runtime: Runtime, log: ConsoleLog): Promise<number> {
  const { command, flags } = commandLine
  const paint = paintFor(process.stdout, process.env)
  const scope = splitWords(flags.locations ?? '')
  if (command === 'init') {
    const { text, failure } = await init(runtime, process.stdin.isTTY ? ask : undefined)
    print(log, text, EXIT.done)
    if (failure) log.error(failure)
    return failure ? EXIT.failed : EXIT.done
  }
  if (command === 'exec')
    return exec(runtime, { selectors: scope, all: flags.all !== undefined, args: commandLine.toolArguments ?? [] })
  if (command === 'locations') {
    const listing = await listLocations(runtime, scope, { inspect: flags.inspect !== undefined })
    const text = locationsText(listing, flags.json === undefined ? paint : 'json')
    print(log, text, EXIT.done)
    for (const problem of listing.problems) log.error(problem)
    return listing.findings.length + listing.problems.length === 0 ? EXIT.done : EXIT.failed
  }

  const changedOnly = flags['changed-only'] !== undefined
  if (changedOnly && !flags.base) throw new UserError('`--changed-only` needs `--base REF` to compare with.')
  const request: PlanRequest = {
    scope,
    changedOnly,
    base: flags.base,
    replace: flags.replace?.split('\n'),
    head: (await runtime.git?.commit('HEAD'))?.sha ?? '',
  }
  if (command === 'apply') {
    const given = { planId: flags['plan-id']?.trim(), acceptRisks: flags['accept-risks']?.trim() }
    if (!given.planId && !process.stdin.isTTY)
      throw new UserError('There is no terminal to ask on. Run `tf-regions plan`, and give its id with `--plan-id`.')
    const outcome = await applyById(runtime, request, (planned) =>
      given.planId ? Promise.resolve(given) : askForApproval(planned, log),
    )
    return conclude(commandLine, log, outcome, outcomeText(outcome, paint))
  }
  const planned = await plan(runtime, await prepare(runtime, request), request)
  const outcome = standalone(command === 'drift' ? asDrift(planned) : planned)
  if (command === 'plan') return conclude(commandLine, log, outcome, outcomeText(outcome, paint))
  return conclude(commandLine, log, outcome, driftText(outcome, paint), hasDrift(outcome.results))
}

/** A plan with blocking findings needs its id typed out, so that nobody accepts them by habit. */
async function askForApproval(planned: Outcome, log: ConsoleLog): Promise<Approval> {
  const { planId } = planned.record
  if (!planned.results.some(hasWorkLeft) && !hasBlocking(planned)) return { planId }
  log.stop()
  process.stderr.write(`${outcomeText(planned, paintFor(process.stderr, process.env))}\n\n`)
  const expected = hasBlocking(planned) ? shortId(planId) : 'yes'
  const answer = await ask(
    `Type ${expected} to ${hasBlocking(planned) ? 'accept the blocking findings and ' : ''}apply this plan: `,
  )
  if (answer.toLowerCase() !== expected) throw new UserError('Nothing was applied.')
  return { planId, acceptRisks: planId }
}

const NAMES_THE_MATRIX = ['working-directory', 'config', 'regions', 'default-workspace', 'tool'] as const

async function runtimeOf({ command, flags }: CommandLine, log: ConsoleLog, scratch: Scratch): Promise<Runtime> {
  const folder = path.resolve(flags['working-directory'] ?? '.')
  if (!isFolder(folder)) throw new UserError(`There is no folder ${code(folder)}. Check \`--working-directory\`.`)
  const workingDirectory = realpathSync(folder)
  const tool = toolName(flags.tool)
  return {
    source: {
      workingDirectory,
      config: flags.config,
      regions: flags.regions,
      defaultWorkspace: flags['default-workspace'],
      ownCredentials: 'own-credentials' in flags ? 'all' : 'ignore-aws-role' in flags ? 'aws' : undefined,
    },
    toolName: tool,
    concurrency: wholeNumber('`--concurrency`', flags.concurrency, 1),
    policy: flags.policy,
    execOptions: NAMES_THE_MATRIX.flatMap((flag) => (flags[flag] ? [`--${flag}`, flags[flag]] : [])),
    env: process.env,
    log,
    scratch,
    signal: abortOnSignals(() => log.warn('Interrupted. Nothing new starts, and Terraform is left to save its state.')),
    git:
      command === 'check'
        ? undefined
        : await Git.open(workingDirectory, process.env).catch((error: unknown) => {
            // Only `--base` needs git. Everything else can go on without it.
            if (flags.base) throw error
            return void log.warn(messageOf(error))
          }),
    findTool: () => Promise.resolve(requireTool(tool, process.env)),
    secrets: [],
    touchesAll: isWorkflowFile,
  }
}
