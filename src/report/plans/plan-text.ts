import { asText, dig, type Fields, type Path, textAt } from '../../common/json.js'
import { unique } from '../../common/lists.js'
import { printable } from '../../common/words.js'
import { countChanges, type Counts } from '../../plan/counts.js'
import { differences } from '../../plan/difference.js'
import { type Change, forgets, isKnownAction, type OutputChange, type Plan } from '../../plan/plan.js'
import { type Redacted, redactor } from '../../plan/redact.js'
import type { Secrets } from '../../secrets/secrets.js'
import { differenceLines, pathText } from './difference-text.js'
import { forcesReplacement, reasonsFor, type VisibleChange, type VisiblePlan, visiblePlan } from './visible-changes.js'

export interface TextOptions {
  visible?: VisiblePlan
  /** The names of generated ids, by which a set of them is sorted. */
  ownValues?: ReadonlyMap<string, string>
  /** What to write in place of a value's text. */
  mask?: (owner: Change | OutputChange, path: Path, text: string) => string
}

/** Plan JSON does not say which lists are sets. These are sets of generated ids, so their order differs by location. */
const SET_OF_IDS = /(_ids|subnets|security_groups)$/

/** The plan in the manner of Terraform: one section for each object, and an empty line between sections. */
export function planText(plan: Plan, secrets: Secrets, options: TextOptions = {}): string {
  const { changes, reads, outputs } = options.visible ?? visiblePlan(plan, secrets)
  const redact = redactor(secrets, true)
  const sections = [
    ...changes.map((visible) => changeText(visible, options)),
    ...reads.map((read) => readText(read, options)),
    ...plan.invocations.map((invocation) => {
      const { config_values: after = {}, config_unknown: afterUnknown, config_sensitive: afterSensitive } = invocation
      return invocationText(invocation, redact({ before: null, after, afterUnknown, afterSensitive }))
    }),
    outputs.length > 0 &&
      ['Changes to outputs:', ...outputs.flatMap((output) => outputLines(output, options))].join('\n'),
    totals(countChanges(plan.changes, [], plan.invocations)),
  ]
  // Values are redacted already. This pass is for addresses and map keys.
  return printable(secrets.scrubKnown(sections.filter(Boolean).join('\n\n')))
}

/** Terraform's own sum, in which a replacement counts twice. */
export function totals({ create, update, replace, delete: deleted, import: imported, invoke }: Counts): string {
  const actions = invoke ? ` Actions: ${invoke} to invoke.` : ''
  return `Plan: ${imported > 0 ? `${imported} to import, ` : ''}${create + replace} to add, ${update} to change, ${deleted + replace} to destroy.${actions}`
}

function outputLines({ output, shown }: VisiblePlan['outputs'][number], { mask }: TextOptions): string[] {
  const lines = differenceLines(shown, { mask: mask && ((path, text) => mask(output, path.slice(1), text)) })
  return lines.length > 0 ? lines : [`!   ${output.name}`]
}

function blockText(heading: string, sign: string, keyword: string, [type, name]: unknown[], lines: string[]): string {
  const opening = `${sign} ${keyword} ${JSON.stringify(type ?? '')} ${JSON.stringify(name ?? '')} {`
  const body = lines.length > 0 ? `${lines.join('\n')}\n` : ''
  return `# ${heading}\n${opening}\n${body}${sign.length > 1 ? ' ' : sign} }`
}

function readText(read: VisibleChange, options: TextOptions): string {
  const { address, type, name } = read.change
  return blockText(`${address} will be read during apply`, ' ', 'data', [type, name], attributeLines(read, options))
}

function invocationText(invocation: Fields, { after }: Redacted): string {
  const trigger = textAt(invocation, 'lifecycle_action_trigger', 'triggering_resource_address')
  const event = textAt(invocation, 'lifecycle_action_trigger', 'action_trigger_event')
  const cause = trigger ? ` (${event ?? 'triggered'} of ${trigger})` : ''
  const found = differences({}, after ?? {}).filter(({ path }) => path.length > 0)
  const heading = `${asText(invocation.address ?? 'an action')} will be invoked${cause}`
  return blockText(heading, '!', 'action', [invocation.type, invocation.name], differenceLines(found, {}))
}

function verbOf(change: Change): string {
  if (!isKnownAction(change.actions))
    return `has the unknown action ${JSON.stringify(change.actions)}, taken as a delete`
  if (forgets(change))
    return change.kind === 'create'
      ? 'will be created anew; the old object stays, unmanaged'
      : 'will no longer be managed'
  if (change.kind === 'replace') return `must be replaced (${change.actions.join(', then ')})`
  if (change.kind === 'none') return change.importing ? 'will be imported' : 'keeps its object'
  return change.kind === 'create'
    ? 'will be created'
    : change.kind === 'update'
      ? 'will be updated in-place'
      : 'will be destroyed'
}

function changeText(visible: VisibleChange, options: TextOptions): string {
  const { change } = visible
  const asides = [
    change.deposed && `deposed object ${change.deposed}`,
    change.movedFrom && `moved from ${change.movedFrom}`,
    change.importing &&
      `imported from ${JSON.stringify(dig(change.importing, 'id') ?? dig(change.importing, 'identity') ?? null)}`,
  ].filter(Boolean)
  const reasons = reasonsFor(change).map((reason) => reason.join(''))
  const heading = `${change.address} ${verbOf(change)}${asides.length > 0 ? ` (${asides.join('; ')})` : ''}${reasons.length > 0 ? `: ${reasons.join('; ')}` : ''}`
  if (change.kind === 'none' || change.kind === 'forget') return `# ${heading}`
  const sign = { create: '+', update: '!', replace: '-/+', delete: '-' }[change.kind]
  return blockText(heading, sign, 'resource', [change.type, change.name], attributeLines(visible, options))
}

function attributeLines({ change, shown, recomputed }: VisibleChange, { ownValues, mask }: TextOptions): string[] {
  const nameOf = (item: unknown): string => ownValues?.get(String(item)) ?? String(item)
  const lines = differenceLines(shown, {
    noteOn: ({ path }) => (forcesReplacement(change, path) ? ' # forces replacement' : ''),
    sortedSet: (path, items) =>
      SET_OF_IDS.test(String(path.at(-1)))
        ? items.toSorted((left, right) => (nameOf(left) < nameOf(right) ? -1 : 1))
        : undefined,
    mask: mask && ((path, text) => mask(change, path, text)),
  })
  const again = unique(recomputed.map(pathText)).join(', ')
  return [...lines, ...(again ? [`    # computed again: ${again}`] : [])]
}
