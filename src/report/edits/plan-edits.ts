import { asText, digest, type Fields, isEqual, type Path } from '../../common/json.js'
import { VERBS } from '../../plan/counts.js'
import type { Difference } from '../../plan/difference.js'
import { type Change, forgets, type OutputChange } from '../../plan/plan.js'
import { bareEdit, type Edit, mapEdit, phrase } from '../../results/edit.js'
import { isLeftRunning } from '../../risks/removal.js'
import { forcesReplacement, reasonsFor, type VisibleChange, type VisiblePlan } from '../plans/visible-changes.js'
import { briefly, condensed, withBulkMerged } from './condense.js'
import { changeDetails, type DetailContext, rulesIn, settingsIn } from './details.js'

/** So many are stored for a plan. More are merged, and never dropped. */
const MOST_KEPT = 60
/** In a plan of more objects, a new one shows only the arguments that grant access. */
const FEW = 4

export interface EditContext {
  /** A text without secrets, as every location with this plan has it. */
  shared: (text: string) => string
  isVolatile: (owner: Change | OutputChange, path: Path) => boolean
  /** Whether destroying it destroys nothing. */
  isHelper: (change: Change) => boolean
}

/** What a plan does, for the first screen. */
export function planEdits({ changes, outputs }: VisiblePlan, invocations: Fields[], context: EditContext): Edit[] {
  const detailContext = (owner: Change, unshown?: string[]): DetailContext => ({
    unshown,
    shared: context.shared,
    isVolatile: (path) => context.isVolatile(owner, path),
  })

  const ofChange = ({ change, shown }: VisibleChange): Edit => {
    const { kind, address, type, importing, movedFrom } = change
    const edit = bareEdit(kind === 'none' ? (importing ? 'import' : 'move') : VERBS[kind], address, type)
    const unshown: string[] = []
    if (kind === 'update' || kind === 'replace')
      edit.details = changeDetails(
        kind === 'replace' ? causesFirst(change, shown) : shown,
        detailContext(change, unshown),
      )
    else edit.details = rulesIn(type, shown, kind === 'create' ? 'after' : 'before')
    if (kind === 'create' && edit.details.length === 0)
      edit.settings = settingsIn(shown, detailContext(change), changes.length > FEW)
    if (movedFrom && kind === 'none') edit.settings = [phrase`from ${movedFrom}`]

    const isHelper = context.isHelper(change)
    edit.reasons = reasonsFor(change)
    if (isLeftRunning(change)) edit.reasons.push(phrase`the provider leaves it running`)
    if (change.deposed) edit.reasons.push(phrase`left over from an earlier replacement`)
    if (isHelper) edit.reasons.push(phrase`a helper, so nothing is lost`)
    if (kind === 'create' && forgets(change)) edit.reasons.push(phrase`the old object stays, unmanaged`)
    if (kind !== 'none' && importing) edit.reasons.push(phrase`imported first`)
    if (isHelper || (kind === 'update' && context.isVolatile(change, []))) edit.isMinor = true
    const details = briefly(edit.details)
    if (!isEqual(details, edit.details)) unshown.push(...edit.details.flat())
    if (unshown.length > 0) edit.unshown = digest(unshown.map(context.shared), 8)
    return { ...edit, details }
  }

  const edits = [
    ...changes.map(ofChange),
    ...invocations.map(({ address, type }) =>
      bareEdit('invoke', asText(address ?? 'an action'), asText(type ?? 'action')),
    ),
    ...outputs.map(({ output, shown }) => {
      const isVolatile = (path: Path): boolean => context.isVolatile(output, path.slice(1))
      const details = changeDetails(shown, { shared: context.shared, isVolatile })
      return {
        ...bareEdit('output', '', 'output'),
        details: details.length === 1 && details[0]?.[1] === output.name ? details : [phrase`${output.name}`],
      }
    }),
  ]
  const kept = edits.length > MOST_KEPT ? condensed(edits, MOST_KEPT) : withBulkMerged(edits)
  return kept.map((edit) => mapEdit(edit, context.shared))
}

/** A new object lacks the zeros that a provider wrote into the old one, and that says nothing. */
function causesFirst(change: Change, shown: Difference[]): Difference[] {
  const forces = ({ path }: Difference): boolean => forcesReplacement(change, path)
  const isDroppedZero = (found: Difference): boolean => 'after' in found && found.after === null && !found.before
  return [...shown.filter(forces), ...shown.filter((found) => !forces(found) && !isDroppedZero(found))]
}
