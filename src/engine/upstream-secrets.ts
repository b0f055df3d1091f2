import { cached } from '../common/lists.js'
import type { Location } from '../matrix/location.js'
import { doesSomething, hasChanges, type OutputChange, type Plan } from '../plan/plan.js'
import { addReplacedSecrets, addSensitiveOutputs } from '../plan/secret-sources.js'
import type { Secrets } from '../secrets/secrets.js'
import { readFormerState } from '../terraform/former-state.js'
import type { FleetRun } from './fleet-run.js'

/** An upstream's sensitive output has lost its mark in this location's state, and in `terraform_remote_state`. */
export async function addUpstreamSecrets(
  run: FleetRun,
  { needs }: Location,
  plan: Plan,
  secrets: Secrets,
): Promise<void> {
  const mayShowOne =
    plan.changes.some((change) => doesSomething(change) && change.before !== null) ||
    plan.dataReads.some(({ type }) => type === 'terraform_remote_state')
  if (needs.length === 0 || !hasChanges(plan) || !mayShowOne) return
  for (const id of needs) {
    const upstream = run.fleet.inspections.get(id)
    if (!upstream) continue
    const read = async (): Promise<OutputChange[]> => (await readFormerState(run.terraform, upstream))?.outputs ?? []
    addSensitiveOutputs(secrets, await cached(run.storedOutputs, id, read))
  }
  addReplacedSecrets(secrets, plan)
}
