import { totalmem } from 'node:os'
import { UserError } from '../common/errors.js'
import { ids } from '../common/lists.js'
import type { Location } from '../matrix/location.js'
import type { Outputs } from '../plan/outputs.js'
import { unsupported, wrongKeyAtApply } from '../terraform/tool/capabilities.js'
import { Terraform } from '../terraform/terraform.js'
import { WebIdentity } from '../terraform/web-identity.js'
import type { BaseCommit } from './fleet/base-commit.js'
import { type Fleet, inspectionOf, isStateKnown } from './fleet/fleet.js'
import { Journal } from './journal.js'
import { RepeatCheck } from './plan/repeat-check.js'
import { LeftBehindStates } from './states/left-behind.js'
import type { Runtime } from './runtime.js'
import { byMessage, refuseSignInOutsideWorkflow } from './fleet/setup.js'
import { toolsFor } from './fleet/tools.js'
import { StateStore } from './states/store.js'
import { Folders } from './workdir/folders.js'

const MOST_PLANS_AT_ONCE = 8
/** A real AWS provider takes about this much. */
const BYTES_PER_PLAN = 1024 ** 3

/** Everything that running Terraform on a project needs. */
export interface FleetRun {
  runtime: Runtime
  fleet: Fleet
  terraform: Terraform
  base?: BaseCommit
  folders: Folders
  states: StateStore
  repeats: RepeatCheck
  leftBehind: LeftBehindStates
  journal: Journal
  concurrency: number
  /** How many plans can be under way at once. */
  width: number
  /** The latest outputs of each location that has been planned or applied. */
  outputs: Map<string, Outputs>
  /** The addresses that each location's plans are asked to replace. */
  replace: Map<string, string[]>
}

export async function startRun(
  runtime: Runtime,
  fleet: Fleet,
  base: BaseCommit | undefined,
  chosen: Location[],
  scope = ids(fleet.locations),
): Promise<FleetRun> {
  refuseSignInOutsideWorkflow(runtime, chosen)
  const webIdentity = runtime.oidc && new WebIdentity(runtime.scratch, runtime.oidc.requestToken, runtime.env)
  const tools = await toolsFor(runtime, fleet, scope)
  const terraform = new Terraform(runtime.toolName, tools, runtime.scratch, runtime.env, runtime.signal, webIdentity)
  const journal = new Journal(runtime.scratch, terraform.processes)
  await refuseUnsupported(terraform, fleet, chosen)

  const memory = Math.min(totalmem(), process.constrainedMemory() || Infinity)
  const byMemory = Math.max(1, Math.min(MOST_PLANS_AT_ONCE, Math.floor(memory / BYTES_PER_PLAN) - 1))
  const concurrency = runtime.concurrency ?? byMemory
  const width = Math.min(concurrency, chosen.length || 1)
  const share = Math.max(BYTES_PER_PLAN, memory / width)
  // Collecting garbage is much of a provider's start. The limit brings it back before memory runs short.
  terraform.tuning = { GOGC: '400', GOMEMLIMIT: String(Math.floor(share)) }
  const folders = new Folders(runtime, fleet)
  const states = new StateStore({ runtime, terraform, folders })
  const leftBehind = new LeftBehindStates(runtime, fleet, base, states)
  const parts = { terraform, folders, states, leftBehind, journal, repeats: new RepeatCheck() }
  return { runtime, fleet, base, ...parts, concurrency, width, outputs: new Map(), replace: new Map() }
}

async function refuseUnsupported(terraform: Terraform, fleet: Fleet, chosen: Location[]): Promise<void> {
  const problems = []
  for (const inspection of chosen.map(({ id }) => inspectionOf(fleet, id))) {
    const { location, backend, source } = inspection
    const tool = await terraform.toolFor(inspection)
    if (!isStateKnown(inspection)) continue
    const messages = [
      ...unsupported(location, backend, source.module, tool),
      ...wrongKeyAtApply(inspection, terraform.env, tool),
    ]
    problems.push(...messages.map((message) => ({ id: location.id, message })))
  }
  const lines = byMessage(problems)
  if (lines.length > 0) throw new UserError(lines.join('\n'))
}
