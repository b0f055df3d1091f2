import type { Location } from '../matrix/location.js'
import { addConfiguredEnvironment, addNamedSecrets } from '../plan/secret-sources.js'
import { Secrets } from '../secrets/secrets.js'
import { configuredEnvironment, type Inspection } from '../matrix/inspect.js'
import { sensitiveVariableValues } from '../matrix/root-inputs.js'
import type { Runtime } from './runtime.js'

/** The secrets that are known before anything runs. Each location has its own, so its fingerprint depends on no other. */
export function secretsOf(runtime: Runtime, location: Location): Secrets {
  const ownWords = [
    location.id,
    location.stack,
    location.account,
    location.accountId,
    location.workspace,
    ...location.accountRegions,
  ]
  const secrets = new Secrets(ownWords.filter((word) => word !== undefined))
  secrets.add(runtime.secrets)
  addNamedSecrets(secrets, runtime.env)
  addNamedSecrets(secrets, location.vars)
  addNamedSecrets(secrets, location.backendConfig)
  addConfiguredEnvironment(secrets, configuredEnvironment(location))
  return secrets
}

export function addSourceSecrets(secrets: Secrets, { source, variableLayers, backend }: Inspection): void {
  secrets.add(sensitiveVariableValues(source.module, variableLayers))
  addNamedSecrets(secrets, backend.settings)
}
