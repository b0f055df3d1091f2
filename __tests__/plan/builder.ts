import type { Fields } from '../../src/common/json.js'
import type { Plan } from '../../src/plan/plan.js'
import { readPlan } from '../../src/plan/read-plan.js'
import { addPlanSecrets } from '../../src/plan/secret-sources.js'
import { Secrets } from '../../src/secrets/secrets.js'
import { readState, type State } from '../../src/plan/state.js'

/** An entry of `resource_changes` or `resource_drift`, as `show -json` writes it. */
export type Entry = ReturnType<typeof change>

/** Further fields of the entry's `change`, and the two that stand beside it. */
type More = Fields & { previous_address?: string; deposed?: string }

function partsOf(address: string) {
  const [, module, data, type = '', name = '', index] =
    /^(?:(module\..+?)\.)?(data\.)?(\w+_\w+)\.([\w-]+)(?:\[(.+)\])?$/.exec(address) ?? []
  return { module, mode: data ? 'data' : 'managed', type, name, index: index && (JSON.parse(index) as unknown) }
}

export function change(address: string, actions: string[], before: unknown, after: unknown, more: More = {}) {
  const { module, ...parts } = partsOf(address)
  const { previous_address, deposed, ...rest } = more
  return {
    address,
    module_address: module,
    ...parts,
    previous_address,
    deposed,
    change: { actions, before, after, ...rest },
  }
}

export const create = (address: string, after: Fields = {}, more?: More) =>
  change(address, ['create'], null, after, more)
export const remove = (address: string, before: Fields = {}, more?: More) =>
  change(address, ['delete'], before, null, more)
export const keep = (address: string, values: Fields = {}, more?: More) =>
  change(address, ['no-op'], values, values, more)
export const update = (address: string, before: Fields, after: Fields, more?: More) =>
  change(address, ['update'], before, after, more)
export const replace = (address: string, before: Fields, after: Fields, more?: More) =>
  change(address, ['delete', 'create'], before, after, more)

/** `more` holds further top-level fields. */
export function planJson(changes: Entry[], more: Fields = {}): Fields {
  return { format_version: '1.2', resource_changes: changes, ...more }
}

export function planOf(changes: Entry[], more?: Fields): Plan {
  return readPlan(planJson(changes, more))
}

export function secretsOf(plan: Plan): Secrets {
  const secrets = new Secrets()
  addPlanSecrets(secrets, plan)
  return secrets
}

/** The state that holds each entry's `before`. `provider` is as the state writes it. */
export function stateOf(entries: Entry[], provider?: string): State {
  const resources = entries.map(({ module_address: module, mode, type, name, index, change: { before } }) => ({
    module,
    mode,
    type,
    name,
    provider: provider ?? `provider["registry.terraform.io/hashicorp/${type.split('_')[0]}"]`,
    instances: [{ index_key: index, attributes: before }],
  }))
  return readState(JSON.stringify({ version: 4, resources }))
}
