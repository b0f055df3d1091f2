// What an apply will compare of a plan, and what it lets differ.
import { isLost, hasChanges, type Plan } from '../../plan/plan.js'
import { type Fingerprint, fingerprintOf, type FingerprintOptions } from '../../plan/fingerprint/fingerprint.js'
import { hiddenInputsOf } from '../../plan/fingerprint/hidden-inputs.js'
import { partsOfPlan } from '../../plan/fingerprint/parts.js'
import { mayNotRepeat } from '../../plan/fingerprint/unrepeatable.js'
import type { Unrepeatable } from '../../risks/rules/beyond-plan/unrepeatable.js'
import type { Secrets } from '../../secrets/secrets.js'
import type { FleetRun } from '../fleet-run.js'
import { rootOf } from '../runtime.js'
import type { Workplace } from '../workdir/install.js'

export interface Comparison extends Required<FingerprintOptions> {
  fingerprint: Fingerprint
  /** Its values are in `volatile` too. */
  unrepeatable: Unrepeatable
}

/** It reads no state, so that the same secrets are known in every run. It may ask for the location to be planned again. */
export async function comparisonOf(run: FleetRun, place: Workplace, secrets: Secrets, plan: Plan): Promise<Comparison> {
  const { location, inspection } = place.driver
  const optionsFor = (volatile: string[]): Required<FingerprintOptions> => ({
    volatile,
    root: rootOf(run.runtime),
    hiddenInputs: hiddenInputsOf(plan, inspection.scope, volatile),
    downloads: place.install.downloads,
  })
  const asListed = optionsFor(location.volatile)
  const certain = secrets.certain()
  // The fingerprint of a first deploy leaves secrets out, so one that is issued anew does no harm there.
  const hasObjects =
    plan.changes.some(({ before, importing }) => before !== null && !importing) || plan.drift.some(isLost)
  const countsSecrets = (): boolean => hasObjects && fingerprintOf(plan, certain, asListed).holdsSecrets
  const unrepeatable = await run.repeats.of({
    location,
    generatesAlike: place.generatesAlike,
    hasChanges: hasChanges(plan),
    isSuspect: () => mayNotRepeat(plan, inspection.source.module, countsSecrets),
    parts: () =>
      partsOfPlan(plan, certain, { ...asListed, key: hasObjects ? location.id : undefined, staysPrivate: true }),
  })
  const options = unrepeatable.values.length > 0 ? optionsFor([...location.volatile, ...unrepeatable.values]) : asListed
  return { ...options, unrepeatable, fingerprint: fingerprintOf(plan, certain, options) }
}
