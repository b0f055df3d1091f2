import { Refusal } from '../common/errors.js'
import { isEqual } from '../common/json.js'
import { ids, unique } from '../common/lists.js'
import { code, codeList } from '../common/words.js'
import type { Location } from '../matrix/location.js'
import { select } from '../matrix/selector.js'
import { evaluatesCode, splitCommand, type UserCommand } from '../terraform/arguments.js'
import { describeFailure, failureContext } from './failure.js'
import { openFleet } from './fleet.js'
import { type FleetRun, startRun } from './fleet-run.js'
import { inFolder } from './in-folder.js'
import { secretsOf } from './known-secrets.js'
import type { Runtime } from './runtime.js'
import { offerStoredOutputs } from './stored-outputs.js'
import { withUpstreamOutputs } from './upstream-outputs.js'

export interface ExecRequest {
  selectors: string[]
  all: boolean
  args: string[]
}

/** Runs the tool for each location in rollout order, up to the first that fails. Returns that exit status. */
export async function exec(runtime: Runtime, request: ExecRequest): Promise<number> {
  const command = splitCommand(request.args)
  refuseUnfit(command)
  const fleet = await openFleet(runtime)
  const chosen = choose(runtime, fleet.locations, request)
  const run = await startRun(runtime, fleet, undefined, chosen, ids(chosen))
  for (const [index, location] of chosen.entries()) {
    if (chosen.length > 1) runtime.log.section(location.id, '')
    const status = await execIn(run, location, command)
    if (status === 0) continue
    const rest = ids(chosen.slice(index + 1))
    if (rest.length > 0) runtime.log.warn(`It failed in ${code(location.id)}, and was not run in ${codeList(rest, 8)}.`)
    return status
  }
  return 0
}

function refuseUnfit({ words: [first], rest }: UserCommand): void {
  if (first === undefined)
    throw new Refusal(
      `Give one of the tool's commands right after \`--\`, as in \`tf-regions exec --locations ID -- output\`.${rest.some((word) => /^--?chdir/.test(word)) ? " It runs in the location's folder, so leave out `-chdir`." : ''}`,
    )
  if (first === 'apply' || first === 'destroy')
    throw new Refusal(
      `\`exec\` does not run ${code(first)}, which would pass by the findings and the rollout. Use \`tf-regions apply\`, and \`retire\` to destroy.`,
    )
}

function choose({ log }: Runtime, locations: Location[], { selectors, all }: ExecRequest): Location[] {
  // A printed command names an id, which as a selector could match longer ids too.
  const exact = locations.filter(({ id }) => id === selectors.join())
  const chosen = exact.length > 0 ? exact : select(locations, selectors)
  if (chosen.length <= 1) return chosen
  if (!all) throw new Refusal(`${codeList(ids(chosen), 8)} are selected. Select one, or add \`--all\` to run in each.`)
  const paused = chosen.filter((location) => location.paused !== undefined)
  if (paused.length > 0) log.warn(`Paused, and left out unless selected alone: ${codeList(ids(paused), 8)}.`)
  return chosen.filter((location) => location.paused === undefined)
}

async function execIn(run: FleetRun, planned: Location, command: UserCommand): Promise<number> {
  for (const id of unique(planned.outputsUsed.map(({ location }) => location))) await offerStoredOutputs(run, id)
  const { location, sensitive, problem } = withUpstreamOutputs(planned, run.outputs, new Set())
  // Unlocking a state must work while an upstream has no outputs, unless they decide the credentials.
  if (problem && (evaluatesCode(command) || !isEqual(location.env, planned.env)))
    throw new Refusal(`${code(planned.id)} needs the applied outputs of its upstreams. ${problem}`)
  const secrets = secretsOf(run.runtime, location)
  secrets.add(sensitive)
  try {
    const exit = await inFolder(run, {
      location,
      secrets,
      applies: true,
      work: (driver) => driver.passThrough(command),
    })
    return exit.status ?? 1
  } catch (cause) {
    const { full, notes } = describeFailure(cause, secrets, failureContext(run.runtime, location))
    throw new Refusal([`${code(location.id)}: ${full}`, ...notes].join('\n\n'))
  }
}
