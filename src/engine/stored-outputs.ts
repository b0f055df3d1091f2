import { cached } from '../common/lists.js'
import { outputsOf } from '../plan/outputs.js'
import type { OutputChange } from '../plan/plan.js'
import { Secrets } from '../secrets/secrets.js'
import { readFormerState } from '../terraform/former-state.js'
import { inspectionOf, isStateKnown } from './fleet.js'
import type { FleetRun } from './fleet-run.js'

/** What a location's last apply put out. Undefined when its state cannot be read. */
export function storedOutputsOf(run: FleetRun, id: string): Promise<OutputChange[] | undefined> {
  const read = async (): Promise<OutputChange[] | undefined> =>
    (await readFormerState(run.terraform, inspectionOf(run.fleet, id)))?.outputs
  return cached(run.storedOutputs, id, read)
}

/** For an upstream that is not planned. */
export async function offerStoredOutputs(run: FleetRun, id: string): Promise<void> {
  const stored = isStateKnown(inspectionOf(run.fleet, id)) ? await storedOutputsOf(run, id) : undefined
  if (stored) run.outputs.set(id, outputsOf(stored, new Secrets(), false))
}
