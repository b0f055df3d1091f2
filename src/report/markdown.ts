import { sum } from '../common/lists.js'
import { code, longestBacktickRun, printable } from '../common/words.js'

export const CUT = '… (cut here)'

/** A code block that `text` cannot leave. */
export function fenced(text: string, language = 'text'): string {
  // A parser stops counting a fence's length at 255.
  const body = printable(text).replace(/`{20}/g, '$& ')
  const fence = '`'.repeat(Math.max(3, longestBacktickRun(body) + 1))
  return `${fence}${language}\n${body}\n${fence}`
}

/** A code block of about `limit` characters. Escapes come before the cut, since they make a text longer. */
export function excerpt(text: string, limit: number): string {
  return fenced(cutTo(printable(text), limit))
}

function escapeHtml(text: string): string {
  return printable(text).replace(/[&<>"\n]/g, (character) => `&#${character.charCodeAt(0)};`)
}

export function htmlCode(text: string): string {
  return `<code>${escapeHtml(text)}</code>`
}

/** `summary` is HTML. */
export function details(summary: string, body: string, isOpen = false): string {
  return `<details${isOpen ? ' open' : ''}><summary>${summary}</summary>\n\n${body}\n\n</details>`
}

export function alert(kind: 'NOTE' | 'IMPORTANT' | 'WARNING' | 'CAUTION', body: string): string {
  return `> [!${kind}]\n${body.replace(/^/gm, '> ')}`
}

export function codeCell(text: string): string {
  // A backslash of the text's own would undo the escape.
  return code(text).replaceAll('\\|', '\\ |').replaceAll('|', '\\|')
}

export function tableRow(cells: (string | number)[]): string {
  return `| ${cells.join(' | ')} |`
}

export function paragraphs(...blocks: (string | false | undefined)[]): string {
  return blocks.filter(Boolean).join('\n\n')
}

/** At most `limit` characters, ending at a line where there is one. */
export function cutTo(text: string, limit: number): string {
  if (text.length <= limit) return text
  const head = text.slice(0, Math.max(0, limit - CUT.length - 1)).replace(/[\ud800-\udbff]$/, '')
  const lineEnd = head.lastIndexOf('\n')
  return `${lineEnd > head.length / 2 ? head.slice(0, lineEnd) : head}\n${CUT}`
}

/** The largest length to which texts must be cut so that together they fit. Short ones stay whole. */
export function fairShare(lengths: number[], budget: number): number {
  if (sum(lengths) <= budget) return Infinity
  let left = budget
  for (const [index, length] of lengths.toSorted((a, b) => a - b).entries()) {
    const share = Math.floor(left / (lengths.length - index))
    if (length > share) return share
    left -= length
  }
  return Infinity
}

/** The first items whose rendering fits. Later ones are not rendered at all. */
export function asManyAsFit<Item>(items: readonly Item[], budget: number, render: (item: Item) => string): string[] {
  const fitted: string[] = []
  let left = budget
  for (const item of items) {
    const text = render(item)
    left -= text.length + 2
    if (left < 0) break
    fitted.push(text)
  }
  return fitted
}
