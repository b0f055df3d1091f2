import { isEqual, isList, type Path } from '../../common/json.js'
import { plural } from '../../common/words.js'
import { align, isKept } from '../../plan/align.js'
import {
  asDocument,
  type Difference,
  isEmptyValue,
  type ItemDifference,
  type ValueDifference,
} from '../../plan/difference.js'
import { MARK, NOT_YET_KNOWN } from '../../plan/redact.js'

interface Row {
  sign: '+' | '-' | '!' | ' '
  text: string
}

const OPENS = /^\s*(if|for|while|until|case)\s/
const CLOSES = /(^|;)\s*(fi|done|esac)\b/
const BRANCHES = /^\s*(\}\s*)?(else|elif)\b/
/** How far above a change its enclosing lines are looked for. */
const FURTHEST = 300
const LINES_OF_CONTEXT = 3
const LONGEST_LINE = 80

export interface Style {
  /** Ends the first line of an attribute. */
  noteOn?: (difference: Difference) => string
  /** Puts the items of a set into an order that is the same in every location. Undefined for any other list. */
  sortedSet?: (path: Path, items: unknown[]) => unknown[] | undefined
  /** What to write in place of a value, or of a changed line of it. The path starts at the object. */
  mask?: (path: Path, text: string) => string
}

/** The signs are in the first column, so that a `diff` block colours them. */
export function differenceLines(found: Difference[], style: Style): string[] {
  return rowsOf(found, style).map(({ sign, text }) => `${sign}   ${text}`)
}

const indented = (rows: Row[]): Row[] => rows.map(({ sign, text }) => ({ sign, text: `  ${text}` }))

function rowsOf(found: Difference[], style: Style): Row[] {
  return found.flatMap((difference) => {
    const note = style.noteOn?.(difference) ?? ''
    const rows = 'inner' in difference ? itemRows(difference, style) : valueRows(difference, style)
    return rows.map((row, index) => (index === 0 ? { ...row, text: row.text + note } : row))
  })
}

function itemRows({ path, from, to, isAmongOthers, isMoved, identity, inner }: ItemDifference, style: Style): Row[] {
  const { mask } = style
  const sign = from === undefined ? '+' : to === undefined ? '-' : '!'
  const name = pathText(isAmongOthers ? [...path, to ?? from ?? 0] : path)
  const body = [
    ...identity.map(([key, value]): Row => ({ sign: ' ', text: `${pathText([key])} = ${valueText(value)}` })),
    ...rowsOf(inner, {
      sortedSet: style.sortedSet,
      mask: mask && ((inside, text) => mask([...path, to ?? from ?? 0, ...inside], text)),
    }),
  ]
  const note = isMoved ? ` # was at position ${from}` : ''
  if (body.length === 0) return [{ sign, text: `${name} {}${note}` }]
  return [{ sign, text: `${name} {${note}` }, ...indented(body), { sign, text: '}' }]
}

function valueRows(difference: ValueDifference, { sortedSet, mask = (_, text) => text }: Style): Row[] {
  const isFirstValue = difference.after === NOT_YET_KNOWN && isEmptyValue(difference.before)
  const { path } = difference
  const sides = [isFirstValue ? null : difference.before, difference.after]
  const sets = sides.map((side) => (isList(side) ? sortedSet?.(path, side) : undefined))
  const [before = sides[0], after = sides[1]] = sets
  const name = pathText(path)
  const sign = before === null ? '+' : after === null ? '-' : '!'
  const isLongText = (value: unknown): boolean => typeof value === 'string' && value.trim().includes('\n')
  const isTextOrNull = (value: unknown): boolean =>
    value === null || (typeof value === 'string' && !value.startsWith(MARK))
  const masked = (rows: Row[]): Row[] =>
    indented(rows.map((row) => (row.sign === ' ' ? row : { ...row, text: mask(path, row.text) })))

  const oldLines = after === NOT_YET_KNOWN ? linesOfLongValue(before) : []
  if (oldLines.length > 1) {
    const rows = indented(oldLines.map((text) => ({ sign: ' ', text: mask(path, text) })))
    return [{ sign, text: `${name} = <<EOT` }, ...rows, { sign, text: `EOT -> ${valueText(after)}` }]
  }
  if ([before, after].some(isLongText) && [before, after].every(isTextOrNull)) {
    const rows = withContext(linesOf(before), linesOf(after), LINES_OF_CONTEXT, 'unchanged line')
    if (rows.every((row) => row.sign === ' ')) rows.unshift({ sign: '!', text: '(a sensitive value in it changes)' })
    return [{ sign, text: `${name} = <<EOT` }, ...masked(rows), { sign: ' ', text: 'EOT' }]
  }
  if (isList(before) && isList(after) && Math.max(before.length, after.length) > 1) {
    const rows = withContext(before.map(itemText), after.map(itemText), sets[0] ? 0 : 1, 'unchanged item')
    const visible = rows.map((row) => ({ ...row, text: row.text.split(MARK)[0] ?? '' }))
    if (rows.some((row) => row.sign !== ' '))
      return [{ sign, text: `${name} = [` }, ...masked(visible), { sign, text: ']' }]
  }
  // A list that differs only in its order is no set after all.
  const shown = isEqual(before, after) ? sides : [before, after]
  const values = shown.filter((side) => side !== null).map(valueText)
  return [{ sign, text: `${name} = ${mask(path, values.join(' -> ') || 'null')}` }]
}

/** A policy, a script or a long list, line by line. */
function linesOfLongValue(value: unknown): string[] {
  const isLong = valueText(value).length > LONGEST_LINE
  if (isList(value)) return isLong ? value.map((item) => `${valueText(item)},`) : []
  const document = asDocument(value)
  return linesOf(isLong && document !== value ? JSON.stringify(document, null, 2) : value)
}

/** Two secrets read alike, so the item itself follows a mark to tell them apart. */
const itemText = (item: unknown): string => `${valueText(item)},${MARK}${JSON.stringify(item)}`

function linesOf(value: unknown): string[] {
  if (typeof value !== 'string') return []
  // A carriage return would start a line without a sign, and a terminal escape would vanish.
  return (value.split(MARK)[0] ?? '').replaceAll('\r', '\\r').replaceAll('\u001b', '\\u001b').split('\n')
}

export function pathText(path: Path): string {
  return path
    .map((step, index) =>
      typeof step === 'string' && /^[\w-]+$/.test(step) ? (index > 0 ? `.${step}` : step) : `[${JSON.stringify(step)}]`,
    )
    .join('')
}

export function valueText(value: unknown): string {
  if (isList(value)) return `[${value.map(valueText).join(', ')}]`
  if (typeof value === 'object' && value !== null) {
    const fields = Object.entries(value).map(([key, field]) => `${pathText([key])} = ${valueText(field)}`)
    return fields.length > 0 ? `{ ${fields.join(', ')} }` : '{}'
  }
  if (typeof value !== 'string') return JSON.stringify(value)
  if (!value.includes(MARK)) return JSON.stringify(value)
  const [visible = '', standIn = ''] = value.split(MARK)
  return value.startsWith(MARK) ? standIn : JSON.stringify(visible)
}

/** The lines that come and go, with `around` lines on each side and the lines that open the blocks they are in. */
function withContext(before: string[], after: string[], around: number, noun: string): Row[] {
  const rows = align(before, after).map((edit): Row => ({
    sign: isKept(edit) ? ' ' : edit.to === undefined ? '-' : '+',
    text: after[edit.to ?? -1] ?? before[edit.from ?? -1] ?? '',
  }))
  const shown = new Set<number>()
  rows.forEach(({ sign }, index) => {
    if (sign === ' ') return
    for (let near = index - around; near <= index + around; near++) shown.add(near)
    if (rows[index - 1]?.sign === ' ') for (const opener of enclosing(rows, index)) shown.add(opener)
  })

  const result: Row[] = []
  let hidden: Row[] = []
  const flush = (): void => {
    const isWorthHiding = hidden.length > (around > 0 ? 1 : 0)
    result.push(...(isWorthHiding ? [{ sign: ' ', text: `# ${plural(hidden.length, noun)}` } as const] : hidden))
    hidden = []
  }
  rows.forEach((row, index) => {
    if (!shown.has(index)) return void hidden.push(row)
    flush()
    result.push(row)
  })
  flush()
  return result
}

/** Goes by indentation, and by a shell's keywords for scripts that have none. */
function enclosing(rows: Row[], start: number): number[] {
  const found: number[] = []
  let indent = Math.max(0, rows[start]?.text.search(/\S/) ?? 0)
  let closed = 0
  for (let index = start - 1; index >= Math.max(0, start - FURTHEST); index--) {
    const text = rows[index]?.text ?? ''
    const own = text.search(/\S/)
    if (own < 0) continue
    if (CLOSES.test(text)) closed++
    const opens = OPENS.test(text)
    const isShellBlock = closed === 0 && (opens || BRANCHES.test(text)) && /\b(then|do|in|else)\s*$/.test(text)
    if (opens && closed > 0) closed--
    if (own < indent || isShellBlock) found.push(index)
    // A branch belongs to an `if` that is indented as it is.
    if (own < indent) indent = BRANCHES.test(text) ? own + 1 : own
  }
  return found
}
