import { Refusal } from '../../common/errors.js'
import { isEqual } from '../../common/json.js'
import { ids, unique } from '../../common/lists.js'
import { code, codeList } from '../../common/words.js'
import type { Location } from '../../matrix/location.js'
import { matchesAny, select } from '../../matrix/selector.js'
import { evaluatesCode, splitCommand, type UserCommand } from '../../terraform/arguments.js'
import type { Driver } from '../../terraform/driver.js'
import { describeFailure, failureContext } from '../failure.js'
import { type Fleet, openFleet } from '../fleet/fleet.js'
import { type FleetRun, startRun } from '../fleet-run.js'
import { inFolder } from '../workdir/in-folder.js'
import type { Runtime } from '../runtime.js'
import { lackOfOutputs, offerStoredOutputs, withUpstreamOutputs } from '../states/upstream-outputs.js'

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
  const chosen = choose(runtime, fleet, request)
  const run = await startRun(runtime, fleet, undefined, chosen, ids(chosen))
  for (const [index, location] of chosen.entries()) {
    if (chosen.length > 1) runtime.log.section(location.id, '')
    const status = (await withDriver(run, location, command, (driver) => driver.passThrough(command))).status ?? 1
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

function choose({ log }: Runtime, { locations, kept }: Fleet, { selectors, all }: ExecRequest): Location[] {
  const unmanaged = kept.filter(({ id }) => matchesAny(selectors, id))
  if (unmanaged.length > 0 && !locations.some(({ id }) => matchesAny(selectors, id)))
    throw new Refusal(
      `Retired with \`keep\`, and no longer managed: ${codeList(ids(unmanaged), 8)}. To run a command there, take it out of \`retire\`, and list it again.`,
    )
  // A printed command names an id, which as a selector could match longer ids too.
  const exact = locations.filter(({ id }) => id === selectors.join())
  const chosen = exact.length > 0 ? exact : select(locations, selectors)
  if (chosen.length <= 1) return chosen
  if (!all) throw new Refusal(`${codeList(ids(chosen), 8)} are selected. Select one, or add \`--all\` to run in each.`)
  const paused = chosen.filter((location) => location.paused !== undefined)
  if (paused.length === chosen.length)
    throw new Refusal(`${codeList(ids(paused), 8)} are all paused, so nothing was run. Select one alone to run in it.`)
  if (paused.length > 0) log.warn(`Paused, and left out unless selected alone: ${codeList(ids(paused), 8)}.`)
  return chosen.filter((location) => location.paused === undefined)
}

/** Does `work` in the location's folder, once that is ready for `command`. */
export async function withDriver<Value>(
  run: FleetRun,
  planned: Location,
  command: UserCommand,
  work: (driver: Driver) => Promise<Value>,
): Promise<Value> {
  const upstreams = unique(planned.outputsUsed.map(({ location }) => location))
  for (const id of upstreams) await offerStoredOutputs(run, id)
  const { location, secrets, problem } = withUpstreamOutputs(run, planned)
  // Unlocking a state must work while an upstream has no outputs, unless they decide the credentials.
  if (problem && (evaluatesCode(command) || !isEqual(location.env, planned.env))) {
    const empty = upstreams.find((id) => lackOfOutputs(run, id))
    throw new Refusal(
      empty
        ? `${code(planned.id)} needs the outputs of ${code(empty)}, ${lackOfOutputs(run, empty)}. Apply that first, or check it with \`tf-regions locations --inspect\`.`
        : `${code(planned.id)} needs the applied outputs of its upstreams. ${problem} If the code has that output already, apply ${codeList(upstreams)} first.`,
    )
  }
  try {
    return await inFolder(run, { location, secrets, purpose: 'exec', work: ({ driver }) => work(driver) })
  } catch (cause) {
    const { full, notes } = describeFailure(cause, secrets, failureContext(run.runtime, location))
    throw new Refusal([`${code(location.id)}: ${full}`, ...notes].join('\n\n'))
  }
}
