import { cloudOf, mayBeRegionOf } from '../clouds/index.js'
import { UserError } from '../common/errors.js'
import type { Environment } from '../common/files.js'
import { asText, type Fields, mapValues } from '../common/json.js'
import { unique } from '../common/lists.js'
import { configuredEnvironment, environmentOf, type Inspection } from '../matrix/inspect/inspect.js'
import type { Location } from '../matrix/location.js'
import { providerRegions } from '../matrix/settings/placeholders.js'
import type { Outputs } from '../plan/outputs.js'
import { providerNames } from '../source/footprint.js'
import { type Module } from '../source/module.js'

/** The runner's credentials and command files, and Terraform's own switches that would redirect a location. */
const WITHHELD =
  /^ACTIONS_(RUNTIME|ID_TOKEN|CACHE|RESULTS)_|^(GITHUB_(TOKEN|ENV|OUTPUT|PATH|STATE|STEP_SUMMARY)|GH_(ENTERPRISE_)?TOKEN|TF_WORKSPACE|TF_DATA_DIR|TF_LOG(_CORE|_PROVIDER)?)$/

/** One variable of 128 KiB stops a process from starting. */
const LONGEST_VALUE = 100_000

export function without(env: Environment, isDropped: (name: string, value: string) => boolean): Environment {
  return Object.fromEntries(
    Object.entries(env).filter(([name, value]) => value !== undefined && !isDropped(name, value)),
  )
}

/** What Terraform and hooks inherit. */
export function inherited(env: Environment): Environment {
  return { ...without(env, (name) => WITHHELD.test(name)), TF_IN_AUTOMATION: '1', TF_INPUT: '0' }
}

/** The job's variables, then the region, the project or subscription that the account's `id` chooses, and `env`. */
export function locationEnvironment({ location, source }: Inspection, job: Environment): Environment {
  return { ...job, ...regionVariables(location, source.module, job), ...configuredEnvironment(location) }
}

/** A backend reads the same variables as a provider. Where we set one for the location, the backend keeps the job's. */
export function pinnedBackendSettings({ location, backend }: Inspection, job: Environment): Fields {
  if (backend.type === 'azurerm' && !backend.settings.subscription_id && location.accountEnv?.ARM_SUBSCRIPTION_ID)
    return job.ARM_SUBSCRIPTION_ID ? { subscription_id: job.ARM_SUBSCRIPTION_ID } : {}
  if (backend.type !== 's3' || backend.settings.region) return {}
  const env = environmentOf(location, job)
  const region = env.AWS_REGION || env.AWS_DEFAULT_REGION
  if (region) return { region }
  throw new UserError(
    "The `s3` backend has no `region`. Set the bucket's region in the block, in `backend-config` or in `AWS_REGION`.",
  )
}

/** The region, for the clouds whose providers the root uses. A state for many regions keeps an ambient default. */
export function regionVariables(location: Location, module: Module, ambient: Environment): Environment {
  const region = location.region ?? location.home ?? providerRegions(location)[0]
  if (region === undefined) return {}
  const isFallback = location.region === undefined && location.home === undefined
  const names = unique(providerNames(module).flatMap((name) => cloudOf(`${name}_`) ?? []))
    .filter(
      (cloud) => mayBeRegionOf(cloud, region) && !(isFallback && cloud.regionVariables.some((name) => ambient[name])),
    )
    .flatMap((cloud) => cloud.regionVariables)
  return Object.fromEntries(names.map((name) => [name, region]))
}

/** What a hook learns about its location. */
export function hookVariables(location: Location, variables: Fields, outputs?: Outputs): Environment {
  const values = Object.fromEntries([...(outputs ?? [])].map(([name, { value }]) => [name, value]))
  const prefixed = (prefix: string, fields: Fields): Fields =>
    Object.fromEntries(Object.entries(fields).map(([name, value]) => [prefix + name, value]))
  const all = {
    ...prefixed('TF_REGIONS_', {
      LOCATION: location.id,
      STACK: location.stack,
      ACCOUNT: location.account,
      ACCOUNT_ID: location.accountId,
      REGION: location.region,
      HOME_REGION: location.home,
      REGIONS: location.accountRegions.join(' '),
      PROVIDER_REGIONS: providerRegions(location).join(' '),
      WORKSPACE: location.workspace,
      DIR: location.dir,
      OUTPUTS: outputs && values,
    }),
    ...prefixed('TF_REGIONS_OUTPUT_', values),
    ...asEnvironment(variables),
  }
  const texts = mapValues(all, (value) => (value === undefined || value === null ? undefined : asText(value)))
  return passable(texts)
}

/** Without the values that no process can be started with. */
export function passable(env: Environment): Environment {
  return without(env, (_, value) => Buffer.byteLength(value) > LONGEST_VALUE || value.includes('\0'))
}

export function asEnvironment(variables: Fields): Environment {
  const set = Object.entries(variables).filter(([, value]) => value !== undefined && value !== null)
  return Object.fromEntries(set.map(([name, value]) => [`TF_VAR_${name}`, asText(value)]))
}
