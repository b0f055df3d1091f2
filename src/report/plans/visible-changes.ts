// What a reviewer sees of a plan. Its text and the summary on the first screen are both made from this.
import { canonical, isList, type Path } from '../../common/json.js'
import { unique } from '../../common/lists.js'
import { type Difference, differences, isEmptyValue } from '../../plan/difference.js'
import type { IsSet } from '../../plan/own-values.js'
import { type Change, destroys, doesSomething, type OutputChange, type Plan } from '../../plan/plan.js'
import { changingPart, NOT_YET_KNOWN, type Redacted, redactor } from '../../plan/redact.js'
import { type Phrase, phrase } from '../../results/edit.js'
import type { Secrets } from '../../secrets/secrets.js'
import { pathText } from './difference-text.js'

export interface VisibleChange {
  change: Change
  /** Redacted, and without noise. */
  shown: Difference[]
  /** Attributes that nobody set, and whose value the provider works out again. */
  recomputed: Path[]
}

export interface VisiblePlan {
  /** What is destroyed comes first, so that a text which is cut loses it last. */
  changes: VisibleChange[]
  reads: VisibleChange[]
  outputs: { output: OutputChange; shown: Difference[] }[]
}

/** Without `isSet`, most attributes that the provider computes are shown too. */
export function visiblePlan(plan: Plan, secrets: Secrets, isSet?: IsSet): VisiblePlan {
  const redact = redactor(secrets, true)
  const rank = (change: Change): number => (change.kind === 'delete' ? 0 : destroys(change) ? 1 : 2)
  return {
    changes: plan.changes
      .filter(doesSomething)
      .sort((left, right) => rank(left) - rank(right))
      .map((change) =>
        change.kind === 'none' || change.kind === 'forget'
          ? { change, shown: [], recomputed: [] }
          : visibleChange(change, redact(changingPart(change)), isSet),
      ),
    reads: plan.deferredReads.map((read) => visibleChange(read, { before: null, after: redact(read).after }, isSet)),
    outputs: plan.outputs
      .filter(({ isChanged }) => isChanged)
      .map((output) => {
        const { before, after } = redact(output)
        return { output, shown: differences(before, after, 'map', [output.name]) }
      }),
  }
}

function visibleChange(change: Change, { before, after }: Redacted, isSet?: IsSet): VisibleChange {
  const isComputed = (path: Path): boolean =>
    !forcesReplacement(change, path) && !(isSet?.(change, path) ?? !(before === null && /^(id|arn)$/.test(path.join())))
  const found = differences(before, after).filter(({ path }) => path.length > 0)
  const recomputed: Path[] = []
  const sift = (list: Difference[], outer: Path): Difference[] =>
    list.flatMap((difference): Difference[] => {
      const path = [...outer, ...difference.path]
      if ('inner' in difference) {
        const inner = sift(difference.inner, path)
        const isChanged = difference.from !== undefined && difference.to !== undefined && !difference.isMoved
        return isChanged && inner.length === 0 ? [] : [{ ...difference, inner }]
      }
      if (difference.after !== NOT_YET_KNOWN || !isComputed(path)) return [difference]
      if (!isEmptyValue(difference.before)) recomputed.push(path)
      return []
    })
  const shown = sift(withoutRepeatedTags(found), [])
  const isAllNoise = change.kind === 'update' && shown.length === 0
  return isAllNoise ? { change, shown: found, recomputed: [] } : { change, shown, recomputed }
}

/** The AWS provider repeats every tag in `tags_all`. */
function withoutRepeatedTags(found: Difference[]): Difference[] {
  const content = (difference: Difference): string => canonical({ ...difference, path: difference.path.slice(1) })
  const tags = new Set(found.filter(({ path }) => path[0] === 'tags').map(content))
  return found.filter((difference) => difference.path[0] !== 'tags_all' || !tags.has(content(difference)))
}

/** Positions in a set mean nothing, so paths are compared by their names. */
const namesIn = (path: unknown): string[] => (isList(path) ? path.filter((step) => typeof step === 'string') : [])

export function forcesReplacement({ replacePaths = [] }: Change, path: Path): boolean {
  return replacePaths.some((cause) => namesIn(cause).every((step, index) => step === (namesIn(path)[index] ?? step)))
}

/** Our own reason, because Terraform gives none in a plan that destroys everything. */
export const RETIRED = 'retired'

const REASONS = new Map([
  [RETIRED, phrase`the location is retired`],
  ['replace_because_cannot_update', phrase`the provider cannot update it`],
  ['replace_because_tainted', phrase`it is tainted`],
  ['replace_by_request', phrase`asked for with ${'-replace'}`],
  ['replace_by_triggers', phrase`set off by ${'replace_triggered_by'}`],
  ['delete_because_no_resource_config', phrase`no longer in the code`],
  ['delete_because_no_module', phrase`its module is gone`],
  ['delete_because_wrong_repetition', phrase`${'count'} or ${'for_each'} was added or removed`],
  ['delete_because_count_index', phrase`${'count'} no longer reaches it`],
  ['delete_because_each_key', phrase`its key left ${'for_each'}`],
  ['delete_because_no_move_target', phrase`moved to an address that is not in the code`],
])

/** Why an object is replaced or destroyed, as far as the plan says. */
export function reasonsFor(change: Change): Phrase[] {
  if (!destroys(change)) return []
  const paths = (change.replacePaths ?? []).map((path) => namesIn(path).slice(0, 1))
  const forcing = unique(paths.map(pathText)).map((name) => phrase`forced by ${name}`)
  const { reason } = change
  if (!reason || (reason === 'replace_because_cannot_update' && forcing.length > 0)) return forcing
  return [REASONS.get(reason) ?? phrase`${reason}`, ...forcing]
}
