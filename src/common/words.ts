import { closest, distance } from 'fastest-levenshtein'

const LONGEST_CODE_SPAN = 300

export function plural(count: number, noun: string, nouns = `${noun}s`): string {
  return `${count} ${count === 1 ? noun : nouns}`
}

/** Drops terminal escapes, and shows other control and text-direction characters instead of obeying them. */
export function printable(text: string): string {
  /* eslint-disable no-control-regex */
  return text
    .replace(/\u001b\[[0-9;?]*[A-Za-z]/g, '')
    .replace(/\r\n?/g, '\n')
    .replace(
      /[\u0000-\u0008\u000b-\u001f\u007f-\u009f\u2028\u2029\u202a-\u202e\u2066-\u2069]/g,
      (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
    )
  /* eslint-enable no-control-regex */
}

export function longestBacktickRun(text: string): number {
  return (text.match(/`+/g) ?? []).reduce((longest, run) => Math.max(longest, run.length), 0)
}

export function shorten(text: string, limit: number): string {
  return text.length > limit ? `${text.slice(0, limit - 1).replace(/[\ud800-\udbff]$/, '')}…` : text
}

/** A Markdown code span that `text` cannot leave. It reads well in a terminal too. */
export function code(text: string): string {
  // GitHub stops matching backtick runs beyond 80 characters.
  const line = shorten(printable(text).replaceAll('\n', '\\n'), LONGEST_CODE_SPAN).replace(/`{20}/g, '$& ')
  const ticks = '`'.repeat(longestBacktickRun(line) + 1)
  return ticks.length > 1 || line === '' ? `${ticks} ${line} ${ticks}` : `\`${line}\``
}

/** "a, b and c". */
export function listOf(items: readonly string[]): string {
  return items.length > 1 ? `${items.slice(0, -1).join(', ')} and ${items.at(-1)}` : items.join('')
}

/** The first items, and then one that counts the others. */
export function firstOf(items: readonly string[], most: number, others: (count: number) => string): string[] {
  return items.length > most ? [...items.slice(0, most), others(items.length - most)] : [...items]
}

export const sentences = (...parts: (string | false | undefined)[]): string => parts.filter(Boolean).join(' ')

/** "`a`, `b` and 3 more". */
export function codeList(items: readonly string[], most = 3, quote = code): string {
  return listOf([...items.slice(0, most).map(quote), ...(items.length > most ? [`${items.length - most} more`] : [])])
}

/** " Did you mean `x`?" when one of `known` is close to `word`, else nothing. */
export function didYouMean(word: string, known: readonly string[]): string {
  if (known.length === 0 || word.length > LONGEST_CODE_SPAN) return ''
  const lowered = known.map((name) => name.toLowerCase())
  const nearest = closest(word.toLowerCase(), lowered)
  const isClose = distance(word.toLowerCase(), nearest) <= Math.max(2, word.length / 3)
  return isClose ? ` Did you mean ${code(known[lowered.indexOf(nearest)] ?? nearest)}?` : ''
}

export function notACommand(word: string, commands: readonly string[]): string {
  const hint = didYouMean(word, commands) || ` The commands are ${codeList(commands, commands.length)}.`
  return `${code(word)} is not a command.${hint}`
}

export const capitalised = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1)

export function shortId(id: string): string {
  return id.slice(0, 8)
}

export function shortCommit(sha: string): string {
  return sha.slice(0, 7)
}

/** One word for a POSIX shell. */
export function shellWord(word: string): string {
  return /^[\w./:=@,+-]+$/.test(word) ? word : `'${word.replaceAll("'", String.raw`'\''`)}'`
}
