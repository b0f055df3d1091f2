import { unique } from '../common/lists.js'

/** Shorter secrets are hidden only where they are a whole value: inside text they would match by chance. */
export const SHORTEST_IN_TEXT = 4
const LONGEST_WRAPPED = 200
const HEAD_SLOTS = 1 << 16

/** From a position in a text up to another. */
export type Span = [number, number]

/** Finds many texts at once, plain or escaped. */
export class Finder {
  private readonly formsByHead = new Map<string, Set<string>>()
  /** A cheap first look at each position, since plans can be very large. */
  private heads?: Uint8Array

  constructor(texts: string[] = []) {
    for (const text of new Set(texts)) this.watchFor(text)
  }

  watchFor(text: string): void {
    if (text.length < SHORTEST_IN_TEXT) return
    this.heads ??= new Uint8Array(HEAD_SLOTS)
    for (const form of formsOf(text)) {
      const head = form.slice(0, SHORTEST_IN_TEXT)
      this.formsByHead.set(head, (this.formsByHead.get(head) ?? new Set<string>()).add(form))
      this.heads[head.split('').reduce((slot, unit) => nextSlot(slot, unit.charCodeAt(0)), 0)] = 1
    }
  }

  /** Adds to `spans`, and returns them. */
  spansIn(text: string, spans: Span[] = []): Span[] {
    const { heads } = this
    for (let end = 0, slot = 0; heads && end < text.length; end++) {
      slot = nextSlot(slot, text.charCodeAt(end))
      if (!heads[slot]) continue
      const at = end + 1 - SHORTEST_IN_TEXT
      for (const form of this.formsByHead.get(text.slice(at, at + SHORTEST_IN_TEXT)) ?? []) {
        if (text.startsWith(form, at)) spans.push([at, at + form.length])
      }
    }
    return spans
  }
}

/** Spans that overlap become one gap. */
export function replaceSpans(text: string, spans: Span[], standIn: (found: string) => string): string {
  if (spans.length === 0) return text
  const gaps: Span[] = []
  for (const [start, end] of spans.toSorted(([left], [right]) => left - right)) {
    const last = gaps.at(-1)
    if (last && start < last[1]) last[1] = Math.max(last[1], end)
    else gaps.push([start, end])
  }
  const parts = gaps.map(
    ([start, end], index) => text.slice(gaps[index - 1]?.[1], start) + standIn(text.slice(start, end)),
  )
  return parts.join('') + text.slice(gaps.at(-1)?.[1])
}

/** A hash of the last four characters: each step shifts the oldest one out. */
const nextSlot = (slot: number, character: number): number => ((slot << 4) ^ character) & (HEAD_SLOTS - 1)

const quote = (text: string): string => JSON.stringify(text).slice(1, -1)
const quoteAsGo = (text: string): string =>
  quote(text).replace(/[<>&]/g, (character) => `\\u00${character.charCodeAt(0).toString(16)}`)

/** Writers of XML and HTML agree on all but the two quotes. */
const QUOTE_ENTITIES = [
  ['"', "'"],
  ['&#34;', '&#39;'],
  ['&quot;', "'"],
  ['&quot;', '&#39;'],
  ['&quot;', '&#x27;'],
  ['&quot;', '&apos;'],
] as const

function inMarkup(text: string): string[] {
  if (!/[<>&"']/.test(text)) return []
  const escaped = text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;')
  return QUOTE_ENTITIES.map(([double, single]) => escaped.replaceAll('"', double).replaceAll("'", single))
}

/** The ways in which Terraform, providers and scripts print a value. */
export function formsOf(text: string): string[] {
  const quoted = quote(text)
  // A message may quote the value, and a report then escapes the message.
  const inMessage = unique([text, quoted, quoteAsGo(text)])
  const bytes = Buffer.from(text)
  const spaces = text.length <= LONGEST_WRAPPED ? [...text.matchAll(/ /g)] : []
  return [
    text,
    ...inMessage.flatMap((form) => [quote(form), quoteAsGo(form), ...inMarkup(form)]),
    quoted.replace(/([$%])\{/g, '$1$1{'),
    text.replaceAll("'", "''"),
    encodeURIComponent(bytes.toString()),
    new URLSearchParams({ text }).toString().slice('text='.length),
    bytes.toString('base64').replace(/=+$/, ''),
    // Terraform wraps its plain messages at spaces.
    ...spaces.map(({ index }) => `${text.slice(0, index)}\n${text.slice(index + 1)}`),
  ]
}
