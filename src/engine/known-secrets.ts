import { KNOWN_REGIONS } from '../clouds/index.js'
import { dig } from '../common/json.js'
import { configuredEnvironment, type Inspection } from '../matrix/inspect.js'
import type { Location } from '../matrix/location.js'
import { sensitiveVariableValues } from '../matrix/root-inputs.js'
import { doesSomething, hasChanges, type Plan } from '../plan/plan.js'
import { addReplacedSecrets, addSensitiveOutputs } from '../plan/secret-sources.js'
import { addConfiguredEnvironment, addNamedSecrets } from '../secrets/names.js'
import { Secrets } from '../secrets/secrets.js'
import type { FleetRun } from './fleet-run.js'
import type { Runtime } from './runtime.js'
import { storedOutputsOf } from './stored-outputs.js'

/** Those of the job itself. `ownWords` are public, whatever holds them. */
export function ambientSecrets(runtime: Runtime, ownWords: (string | undefined)[]): Secrets {
  const secrets = new Secrets([...ownWords.filter((word) => word !== undefined), ...KNOWN_REGIONS])
  secrets.add(runtime.secrets)
  addNamedSecrets(secrets, runtime.env)
  return secrets
}

/** The secrets that are known before anything runs. Each location has its own, so its fingerprint depends on no other. */
export function secretsOf(runtime: Runtime, location: Location): Secrets {
  const { id, stack, account, accountId, workspace, accountRegions } = location
  const secrets = ambientSecrets(runtime, [id, stack, account, accountId, workspace, ...accountRegions])
  addNamedSecrets(secrets, location.vars)
  addNamedSecrets(secrets, location.backendConfig)
  addConfiguredEnvironment(secrets, configuredEnvironment(location))
  return secrets
}

export function addSourceSecrets(secrets: Secrets, { source, variableLayers, backend }: Inspection): void {
  secrets.add(sensitiveVariableValues(source.module, variableLayers))
  addNamedSecrets(secrets, backend.settings)
}

/** An upstream's sensitive output has lost its mark in this location's state, and in `terraform_remote_state`. False when an upstream's state cannot be read. */
export async function addUpstreamSecrets(
  run: FleetRun,
  { needs }: Location,
  plan: Plan,
  secrets: Secrets,
): Promise<boolean> {
  const mayShowOne =
    plan.changes.some((change) => doesSomething(change) && change.before !== null) ||
    plan.dataReads.some(({ type }) => type === 'terraform_remote_state')
  if (needs.length === 0 || !hasChanges(plan) || !mayShowOne) return true
  let isComplete = true
  for (const id of needs) {
    if (!run.fleet.inspections.has(id)) continue
    const outputs = await storedOutputsOf(run, id)
    addSensitiveOutputs(secrets, outputs ?? [])
    isComplete &&= outputs !== undefined
  }
  const remoteStates = plan.dataReads.filter(({ type }) => type === 'terraform_remote_state')
  if (!isComplete) secrets.add(remoteStates.map(({ values }) => dig(values, 'outputs')))
  addReplacedSecrets(secrets, plan)
  return isComplete
}
