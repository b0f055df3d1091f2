// Opens states to say what they hold. Nothing is planned, locked or written.
import pLimit from 'p-limit'
import { unique } from '../../common/lists.js'
import type { Location } from '../../matrix/location.js'
import { placeOf } from '../../risks/places/placed-plan.js'
import { Cancelled } from '../../terraform/process/process.js'
import { describeFailure, failureContext } from '../failure.js'
import { type Fleet, inspectionOf } from '../fleet/fleet.js'
import { startRun } from '../fleet-run.js'
import { addSourceSecrets, secretsOf } from '../known-secrets.js'
import type { Runtime } from '../runtime.js'
import type { StoredState } from './store.js'

export interface StateContents {
  exists: boolean
  objects: number
  /** Of the objects whose place can be read. `global` stands for those that have no region. */
  regions: string[]
  accounts: string[]
}

export interface Survey {
  /** By location id. A state that could not be read is in `failures`. */
  contents: Map<string, StateContents>
  unowned: (StateContents & { workspace: string; state: string })[]
  failures: { id: string; message: string }[]
}

export async function survey(runtime: Runtime, fleet: Fleet, chosen: Location[]): Promise<Survey> {
  const { states, leftBehind, concurrency } = await startRun(runtime, fleet, undefined, chosen)
  const contents = new Map<string, StateContents>()
  const unowned = new Map<string, Survey['unowned'][number]>()

  const failures = await pLimit(concurrency).map(chosen, async ({ id }) => {
    const declared = inspectionOf(fleet, id)
    const secrets = secretsOf(runtime, declared.location)
    runtime.log.activity(`Reading the state of ${id}`)
    const stored = await states.stateOf(declared)
    addSourceSecrets(secrets, stored.at ?? declared)
    try {
      contents.set(id, contentsOf(stored))
      for (const other of stored.at ? await leftBehind.unownedWorkspaces(stored.at) : []) {
        const [{ workspace }, held] = [other.location, contentsOf(await states.read(other))]
        // `default` is always listed.
        if (workspace !== 'default' || held.objects > 0)
          unowned.set(other.identity, { workspace, state: other.identity, ...held })
      }
      return []
    } catch (cause) {
      if (cause instanceof Cancelled) throw cause
      const { error, notes } = describeFailure(cause, secrets, failureContext(runtime, declared.location))
      return [{ id, message: ['The state could not be read.', ...notes, error].join(' ') }]
    }
  })
  const inOrder = [...unowned.values()].sort((left, right) => left.state.localeCompare(right.state))
  return { contents, unowned: inOrder, failures: failures.flat() }
}

function contentsOf(stored: StoredState): StateContents {
  if (stored.status === 'unknown') throw stored.cause
  const { objects } = stored.state
  const places = objects.map(({ type, before, identity }) => placeOf(type, before, identity))
  return {
    exists: stored.status === 'exists',
    objects: objects.length,
    regions: unique(places.flatMap(({ region, global }) => (global ? 'global' : (region ?? [])))).sort(),
    accounts: unique(places.flatMap(({ account }) => account ?? [])).sort(),
  }
}
