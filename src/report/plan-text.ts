import { asText, dig, isList } from '../common/json.js'
import { plural, printable } from '../common/words.js'
import { countChanges, type Counts } from '../plan/counts.js'
import { type Difference, differences, type Path, unmatchedItems } from '../plan/difference.js'
import { type Change, doesSomething, forgets, isKnownAction, type Plan, type Transition } from '../plan/plan.js'
import { MARK, NOT_YET_KNOWN, type Redacted, redactor } from '../plan/redact.js'
import type { Secrets } from '../secrets/secrets.js'

/** The plan in the manner of Terraform, with the signs in the first column so that a `diff` block colours them. */
export function planText(plan: Plan, secrets: Secrets): string {
  const redact = redactor(secrets, true)
  const outputs = plan.outputs.filter(({ isChanged }) => isChanged)
  const sections = [
    ...plan.changes.filter(doesSomething).map((change) => changeText(change, redact(change))),
    ...plan.invocations.map((invocation) => `# ${asText(invocation.address ?? 'an action')} will be invoked`),
    outputs.length > 0
      ? ['Changes to outputs:', ...outputs.flatMap((output) => outputLines(output.name, output, redact))].join('\n')
      : '',
    totals(countChanges(plan.changes)),
  ]
  // Values are redacted already. This pass is for addresses and map keys.
  return printable(secrets.scrub(sections.filter(Boolean).join('\n\n')))
}

/** Terraform's own sum, in which a replacement counts twice. */
export function totals({ create, update, replace, delete: deleted, import: imported }: Counts): string {
  return `Plan: ${imported > 0 ? `${imported} to import, ` : ''}${create + replace} to add, ${update} to change, ${deleted + replace} to destroy.`
}

function outputLines(name: string, output: Transition, redact: (transition: Transition) => Redacted): string[] {
  const { before, after } = redact(output)
  const found = differences(before, after, [name])
  return found.length > 0 ? found.flatMap((difference) => differenceLines(difference, '')) : [`!   ${name}`]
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

function changeText(change: Change, { before, after }: Redacted): string {
  const asides = [
    change.deposed && `deposed object ${change.deposed}`,
    change.movedFrom && `moved from ${change.movedFrom}`,
    change.importing &&
      `imported from ${JSON.stringify(dig(change.importing, 'id') ?? dig(change.importing, 'identity') ?? null)}`,
  ].filter(Boolean)
  const heading = `# ${change.address} ${verbOf(change)}${asides.length > 0 ? ` (${asides.join('; ')})` : ''}`
  if (change.kind === 'none' || change.kind === 'forget') return heading

  const forcing = (change.replacePaths ?? []).filter(isList).map((path) => path[0])
  const isNoise = (difference: Difference): boolean =>
    change.kind === 'create' && difference.after === NOT_YET_KNOWN && /^(id|arn)$/.test(difference.path.join())
  const lines = differences(before ?? {}, after ?? {})
    .filter((difference) => difference.path.length > 0 && !isNoise(difference))
    .flatMap((difference) =>
      differenceLines(difference, forcing.includes(difference.path[0]) ? ' # forces replacement' : ''),
    )
  const sign = change.kind === 'create' ? '+' : change.kind === 'update' ? '!' : '-'
  return [
    heading,
    `${sign} resource ${JSON.stringify(change.type)} ${JSON.stringify(change.name)} {`,
    ...lines,
    `${sign} }`,
  ].join('\n')
}

function differenceLines({ path, before, after }: Difference, note: string): string[] {
  const name = pathText(path)
  const isLongText = (value: unknown): boolean => typeof value === 'string' && value.trim().includes('\n')
  const isTextOrNull = (value: unknown): boolean =>
    value === null || (typeof value === 'string' && !value.startsWith(MARK))
  if ([before, after].some(isLongText) && [before, after].every(isTextOrNull)) {
    const lines = textDifference(linesOf(before), linesOf(after))
    return [`${before === null ? '+' : after === null ? '-' : '!'}   ${name} = <<EOT${note}`, ...lines, '    EOT']
  }
  if (before === null) return [`+   ${name} = ${valueText(after)}${note}`]
  if (after === null) return [`-   ${name} = ${valueText(before)}${note}`]
  return [`!   ${name} = ${valueText(before)} -> ${valueText(after)}${note}`]
}

function linesOf(value: unknown): string[] {
  if (typeof value !== 'string') return []
  // A carriage return would start a line without a sign, and a terminal escape would vanish.
  return (value.split(MARK)[0] ?? '').replaceAll('\r', '\\r').replaceAll('\u001b', '\\u001b').split('\n')
}

function textDifference(before: string[], after: string[]): string[] {
  const { removed, added } = unmatchedItems(before, after)
  const kept = after.length - added.length
  return [
    ...removed.map((index) => `-     ${before[index]}`),
    ...added.map((index) => `+     ${after[index]}`),
    ...(removed.length + added.length === 0 ? ['!     (a sensitive value in it changes)'] : []),
    ...(kept > 0 ? [`      # ${plural(kept, 'unchanged line')}`] : []),
  ]
}

function pathText(path: Path): string {
  return path
    .map((step, index) =>
      typeof step === 'string' && /^[\w-]+$/.test(step) ? (index > 0 ? `.${step}` : step) : `[${JSON.stringify(step)}]`,
    )
    .join('')
}

function valueText(value: unknown): string {
  if (isList(value)) return `[${value.map(valueText).join(', ')}]`
  if (typeof value === 'object' && value !== null) {
    return `{${Object.entries(value)
      .map(([key, field]) => ` ${pathText([key])} = ${valueText(field)} `)
      .join(',')}}`
  }
  if (typeof value !== 'string') return JSON.stringify(value)
  const [visible = '', standIn = ''] = value.split(MARK)
  return value.startsWith(MARK) ? standIn : JSON.stringify(visible)
}
