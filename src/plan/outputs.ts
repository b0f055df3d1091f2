import { UserError } from '../common/errors.js'
import { dig, leaves } from '../common/json.js'
import { code, didYouMean } from '../common/words.js'
import type { OutputReference } from '../matrix/location.js'
import type { Secrets } from '../secrets/secrets.js'
import type { OutputChange } from './plan.js'

export interface Output {
  /** Meaningless unless `isKnown`. */
  value: unknown
  isKnown: boolean
  /** The value is planned, and not yet in the state. */
  isPending: boolean
  isSensitive: boolean
}

export type Outputs = Map<string, Output>

/** What downstream locations may use. A location that is being destroyed offers what it has now. */
export function outputsOf(changes: OutputChange[], secrets: Secrets, isRetired: boolean): Outputs {
  const outputs: Outputs = new Map()
  for (const change of changes) {
    if (!isRetired && change.actions.join() === 'delete') continue
    const value = isRetired ? change.before : change.after
    outputs.set(change.name, {
      value,
      isKnown: isRetired || !leaves(change.afterUnknown).includes(true),
      isPending: !isRetired && change.isChanged,
      isSensitive:
        leaves([change.beforeSensitive, change.afterSensitive]).includes(true) || secrets.certain().isIn(value),
    })
  }
  return outputs
}

export function findOutput(outputs: Outputs, { location, path: [name = '', ...keys] }: OutputReference): Output {
  const output = outputs.get(name)
  if (!output) {
    const hint =
      didYouMean(name, [...outputs.keys()]) || ' Declare it in that root module; a null output counts as missing.'
    throw new UserError(`${code(location)} has no output ${code(name)}.${hint}`)
  }
  const value = dig(output.value, ...keys)
  if (output.isKnown && value === undefined) {
    throw new UserError(
      `The output ${code(name)} of ${code(location)} holds nothing at ${code(keys.join('.'))}. Check the path.`,
    )
  }
  return { ...output, value }
}
