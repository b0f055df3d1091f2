import type { Risk } from './finding.js'
import type { PlacedPlan } from './places/placed-plan.js'
import { deletionProtected } from './rules/in-plan/deletion-protected.js'
import { dependsOnCaller } from './rules/in-plan/depends-on-caller.js'
import { destroy } from './rules/in-plan/destroy.js'
import { destroyData } from './rules/in-plan/destroy-data.js'
import { destroyInOldRegion } from './rules/in-plan/destroy-in-old-region.js'
import { droppedPairedCopies, droppedReplicas } from './rules/in-plan/dropped-replicas.js'
import { forget } from './rules/in-plan/forget.js'
import { missingMovedBlock } from './rules/in-plan/missing-moved-block.js'
import { orphanInOldRegion } from './rules/in-plan/orphan-in-old-region.js'
import { providerInModule } from './rules/in-plan/provider-in-module.js'
import { retirement } from './rules/in-plan/retirement.js'
import { strandedInOldRegion } from './rules/in-plan/stranded-in-old-region.js'
import { wrongAccount } from './rules/in-plan/wrong-account.js'
import { wrongRegion } from './rules/in-plan/wrong-region.js'

/** The rules that read one plan. The others need facts from outside it, and are called where those are at hand. */
const PLAN_RULES: ((placed: PlacedPlan) => Risk[])[] = [
  destroyInOldRegion,
  orphanInOldRegion,
  strandedInOldRegion,
  wrongAccount,
  wrongRegion,
  deletionProtected,
  destroyData,
  droppedReplicas,
  droppedPairedCopies,
  retirement,
  destroy,
  forget,
  dependsOnCaller,
  missingMovedBlock,
  providerInModule,
]

export function risksOfPlan(placed: PlacedPlan): Risk[] {
  return PLAN_RULES.flatMap((rule) => rule(placed))
}
