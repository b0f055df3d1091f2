import { dig } from '../common/json.js'
import { configuredEnvironment, type Inspection } from '../matrix/inspect/inspect.js'
import type { Location } from '../matrix/location.js'
import { sensitiveVariableValues } from '../matrix/inspect/root-inputs.js'
import { doesSomething, hasChanges, type Plan } from '../plan/plan.js'
import { addReplacedSecrets, addSensitiveOutputs } from '../plan/secret-sources.js'
import { secretsIn, secretsInText } from '../secrets/classifier.js'
import { RESOURCE, settingNamed } from '../secrets/position.js'
import { addConfiguredEnvironment, addNamedSecrets } from '../secrets/settings.js'
import { Secrets } from '../secrets/secrets.js'
import { evaluateBody } from '../source/evaluate.js'
import { allModules, codeIn } from '../source/module.js'
import type { FleetRun } from './fleet-run.js'
import { sourcesOf } from './fleet/base-commit.js'
import { ambientSecrets, type Runtime } from './runtime.js'

/** The secrets that are known before anything runs. Each location has its own, so its fingerprint depends on no other. */
export function secretsOf(runtime: Runtime, location: Location): Secrets {
  const { id, stack, account, accountId, workspace, accountRegions } = location
  const secrets = ambientSecrets(runtime, [id, stack, account, accountId, workspace, ...accountRegions])
  addNamedSecrets(secrets, location.vars)
  addNamedSecrets(secrets, location.backendConfig)
  addConfiguredEnvironment(secrets, configuredEnvironment(location), location.envFromJob)
  return secrets
}

export function addSourceSecrets(secrets: Secrets, { source, variableLayers, backend }: Inspection): void {
  secrets.add(sensitiveVariableValues(source.module, variableLayers))
  addNamedSecrets(secrets, backend.settings)
}

/** For a plan that failed, and so could not show which of the values in the code are secrets. */
export function addCodeSecrets(secrets: Secrets, { source }: Inspection): void {
  for (const block of allModules(source.module).flatMap(({ module }) => module.blocks)) {
    const values =
      block.type === 'variable' ? { [block.labels.join()]: evaluateBody(block).default } : evaluateBody(block)
    const position = ['locals', 'module', 'variable'].includes(block.type) ? settingNamed('') : RESOURCE
    // What goes through a function has no value here, so the text is searched too.
    secrets.suspect([...secretsIn(values, position), ...codeIn(block).flatMap((text) => secretsInText(text))])
  }
}

/**
 * An upstream's sensitive output has lost its mark in this location's state, and in `terraform_remote_state`. False
 * when an upstream's state cannot be read.
 */
export async function addUpstreamSecrets(
  run: FleetRun,
  location: Location,
  plan: Plan,
  secrets: Secrets,
): Promise<boolean> {
  // An unmarked output arrives under another name, so it is judged by its own.
  for (const { location: id, path } of location.outputsUsed) {
    const [name = ''] = path
    secrets.suspect(secretsIn(run.outputs.get(id)?.get(name)?.value, settingNamed(name)))
  }
  const mayShowOne =
    plan.changes.some((change) => doesSomething(change) && change.before !== null) ||
    plan.outputs.some(({ isChanged, before }) => isChanged && before !== null) ||
    plan.dataReads.some(({ type }) => type === 'terraform_remote_state')
  const sources = sourcesOf(run.fleet, run.base, location)
  if (sources.length === 0 || !hasChanges(plan) || !mayShowOne) return true
  // An upstream has found its stray workspaces before a dependent is planned.
  for (const { outputs } of await run.states.known()) addSensitiveOutputs(secrets, outputs)
  let isComplete = true
  for (const source of sources) {
    const outputs = (await run.states.stateOf(source)).state?.outputs
    addSensitiveOutputs(secrets, outputs ?? [])
    // The state of a kept location may be gone for good.
    isComplete &&= outputs !== undefined || source.location.retire === 'keep'
  }
  const remoteStates = plan.dataReads.filter(({ type }) => type === 'terraform_remote_state')
  if (!isComplete) secrets.add(remoteStates.map(({ values }) => dig(values, 'outputs')))
  addReplacedSecrets(secrets, plan)
  return isComplete
}
