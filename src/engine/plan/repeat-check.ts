// Finds the values that differ from plan to plan before anyone approves, by planning a location twice.
import { digest } from '../../common/json.js'
import { unique } from '../../common/lists.js'
import type { Location } from '../../matrix/location.js'
import { differencesBetween, type Parts } from '../../plan/fingerprint/parts.js'
import { volatileEntries, withMovingPaths } from '../../plan/fingerprint/unrepeatable.js'
import type { Summary } from '../../results/result.js'
import type { Unrepeatable } from '../../risks/rules/beyond-plan/unrepeatable.js'
import { HIDDEN } from '../../secrets/secrets.js'
import { StartAgain } from '../workdir/folders.js'
import { untilNextSecond } from '../workdir/generate.js'

const NOTHING: Unrepeatable = { values: [], objects: [] }

export interface Candidate {
  location: Location
  /** Only for a location with `generate`. */
  generatesAlike?: () => Promise<boolean>
  hasChanges: boolean
  /** Whether the plan itself has a source of such values. A generator is tried first, which costs less than a plan. */
  isSuspect: () => boolean
  parts: () => Parts
}

export class RepeatCheck {
  /** By location id: the values that a reviewed plan lets differ. These locations are planned once. */
  readonly reviewed = new Map<string, string[]>()
  private readonly probes = new Map<string, Promise<Unrepeatable | undefined>>()
  private readonly firstPlans = new Map<string, { parts: Parts; settle: (found?: Unrepeatable) => void }>()

  allow(plans: readonly Summary[]): void {
    for (const { id, unrepeatable } of plans) if (unrepeatable) this.reviewed.set(id, unrepeatable)
  }

  /** Of the locations of a root that change the same values, one is planned again, and the others wait for its answer. */
  async of({ location, generatesAlike, hasChanges, isSuspect, parts: partsNow }: Candidate): Promise<Unrepeatable> {
    const { id, dir, region = '\0' } = location
    const [values, first] = [this.reviewed.get(id), this.firstPlans.get(id)]
    if (values) return { values, objects: [] }
    if (first) {
      const found = compare(first.parts, partsNow(), region)
      first.settle(found)
      return found
    }
    const needsPlan = hasChanges && isSuspect()
    if (!needsPlan && !(hasChanges && generatesAlike)) return NOTHING

    const parts = partsNow()
    const names = Object.entries(parts).flatMap(([address, paths]) => [address, ...Object.keys(paths)])
    const shape = digest([dir, needsPlan, names.map((name) => name.replaceAll(region, '*')).sort()])
    for (let probe = this.probes.get(shape); probe; probe = this.probes.get(shape)) {
      const found = await probe
      if (found) return found
    }
    let resolve: (found?: Unrepeatable) => void
    this.probes.set(shape, new Promise((done) => (resolve = done)))
    // Without an answer, the next location that waits takes over.
    const settle = (found?: Unrepeatable): void => {
      if (this.firstPlans.delete(id) && !found) this.probes.delete(shape)
      resolve(found)
    }
    this.firstPlans.set(id, { parts, settle })
    if (!needsPlan && (await generatesAlike?.().catch(() => false))) {
      settle(NOTHING)
      return NOTHING
    }
    await untilNextSecond(Date.now())
    throw new StartAgain(settle)
  }
}

function compare(first: Parts, second: Parts, region: string): Unrepeatable {
  const differences = differencesBetween(first, second)
  const values = differences.filter(({ kind }) => kind === 'before' || kind === 'after')
  return {
    values: volatileEntries(withMovingPaths(values), second, region).map((entry) => entry.replaceAll(HIDDEN, '*')),
    objects: unique(differences.filter(({ kind }) => kind === 'action').map(({ address }) => address)),
  }
}
