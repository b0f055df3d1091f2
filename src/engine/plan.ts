import { type Planned, withPlan } from '../results/record.js'
import { ids } from '../common/lists.js'
import { codeList } from '../common/words.js'
import type { UnmergedApply } from '../risks/rules/unmerged-apply.js'
import { type Base, openBase, withAbandoned } from './base-commit.js'
import type { Host } from './runtime.js'
import { withFleetFindings } from './fleet-findings.js'
import { type Outcome, planFailure } from './outcome.js'
import { type FleetPlan, planFleet } from './plan-fleet.js'
import { openProject, type Project } from './fleet.js'
import { type Selection, selectLocations, type Wanted } from './selection.js'
import { type Session, startSession } from './fleet-run.js'

export interface PlanRequest extends Wanted {
  /** The commit that the plan id covers. */
  head: string
  base?: string
  /** What other pull requests have applied. */
  unmerged?: UnmergedApply[]
}

export interface Prepared {
  project: Project
  base?: Base
  selection: Selection
  notes: string[]
}

export async function prepare(host: Host, request: Omit<PlanRequest, 'head'>, lenient = false): Promise<Prepared> {
  const project = await openProject(host, lenient)
  const opened = await openBase(host, request.base)
  const base = opened && request.applied ? await withAbandoned(host, opened, project, request.applied) : opened
  const kept =
    project.kept.length > 0 ? [`Retired with \`keep\`, and no longer managed: ${codeList(ids(project.kept))}.`] : []
  return {
    project,
    base,
    selection: await selectLocations(host, project, base, request),
    notes: [...project.notes, ...(base?.notes ?? []), ...kept],
  }
}

export interface PlanRun extends FleetPlan {
  session: Session
  planned: Planned
}

export async function planPrepared(
  host: Host,
  prepared: Prepared,
  request: Pick<PlanRequest, 'head' | 'unmerged'>,
  keepPlans = false,
): Promise<PlanRun> {
  const { project, base, selection, notes } = prepared
  const session = await startSession(host, project, base, selection.chosen)
  const fleet = await planFleet(session, selection, keepPlans)
  const results = withFleetFindings(project, fleet.results, request.unmerged)
  return {
    session,
    results,
    saved: fleet.saved,
    planned: {
      head: request.head,
      results,
      scope: selection.scope,
      matrix: ids(project.locations),
      leftOut: selection.leftOut,
      notes,
    },
  }
}

/** The outcome of a plan that no pull request holds. */
export function standalone(planned: Planned): Outcome {
  return {
    record: withPlan(undefined, planned),
    results: planned.results,
    route: 'plan-id',
    failure: planFailure(planned.results),
  }
}

export async function plan(host: Host, request: PlanRequest): Promise<Outcome> {
  return standalone((await planPrepared(host, await prepare(host, request), request)).planned)
}
