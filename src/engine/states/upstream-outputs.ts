import { expected } from '../../common/errors.js'
import { unique } from '../../common/lists.js'
import { code, codeList } from '../../common/words.js'
import type { Location, OutputReference } from '../../matrix/location.js'
import { withOutputs } from '../../matrix/settings/template.js'
import { findOutput, type Output, outputsOf } from '../../plan/outputs.js'
import { Secrets } from '../../secrets/secrets.js'
import type { FleetRun } from '../fleet-run.js'
import { inspectionOf } from '../fleet/fleet.js'
import { secretsOf } from '../known-secrets.js'

export interface WithOutputs {
  /** With the outputs written in. Where it is `deferred` or has a `problem` they are null, and it must not be planned. */
  location: Location
  /** Those that are known before anything runs, with the sensitive outputs. */
  secrets: Secrets
  /** The upstreams whose planned, and not yet applied, outputs it uses. */
  pending: string[]
  deferred?: string
  problem?: string
}

/** `run.outputs` lacks an upstream that has no plan. `waiting` holds the deferred ones among those. */
export function withUpstreamOutputs(run: FleetRun, location: Location, waiting = new Set<string>()): WithOutputs {
  const found = new Map<OutputReference, Output>()
  const unknown: string[] = []
  const filled = (outputs: typeof found, pending: string[] = []): WithOutputs => {
    const own = withOutputs(location, (reference) => outputs.get(reference)?.value ?? null)
    const secrets = secretsOf(run.runtime, own)
    for (const { value, isSensitive } of outputs.values()) if (isSensitive) secrets.add(value)
    return { location: own, secrets, pending }
  }
  for (const reference of location.outputsUsed) {
    const upstream = run.outputs.get(reference.location)
    if (!upstream && !waiting.has(reference.location))
      return { ...filled(new Map()), problem: `It uses outputs of ${code(reference.location)}, which has no plan.` }
    try {
      const output = upstream && findOutput(upstream, reference)
      if (output?.isKnown) found.set(reference, output)
      else unknown.push(reference.location)
    } catch (error) {
      return { ...filled(new Map()), problem: expected(error).message }
    }
  }
  const planned = [...found].filter(([, { isPending }]) => isPending).map(([reference]) => reference.location)
  const pending = unique([...unknown, ...planned])
  if (unknown.length === 0) return filled(found, pending)
  const deferred = `waits for outputs of ${codeList(unique(unknown))}. It is planned once that is applied, and needs its own approval.`
  return { ...filled(new Map(), pending), deferred }
}

/** For an upstream that is not planned: what its last apply put out. */
export async function offerStoredOutputs({ fleet, states, outputs }: FleetRun, id: string): Promise<void> {
  const { state } = await states.stateOf(inspectionOf(fleet, id))
  if (state) outputs.set(id, outputsOf(state.outputs, new Secrets(), false))
}

/** Why such an upstream has no outputs to offer. */
export function lackOfOutputs(run: FleetRun, id: string): string | undefined {
  const outputs = run.outputs.get(id)
  if (!outputs) return 'whose state cannot be read'
  return outputs.size === 0 ? 'whose state holds none yet' : undefined
}
