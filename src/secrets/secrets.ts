import { isList, isRecord, leaves, parseJsonOrUndefined } from '../common/json.js'

export const HIDDEN = '(sensitive value)'

/** Shorter secrets are hidden only where they are a whole value: inside text they would match by chance. */
const SHORTEST_IN_TEXT = 4
/** The same for one line or one field of a larger secret. */
const SHORTEST_PIECE = 6
const LONGEST_WRAPPED = 200
const HEAD_SLOTS = 1 << 16

/** Knows secret values, and removes them from any text, plain or escaped. */
export class Secrets {
  private readonly values = new Set<string>()
  private readonly formsByHead = new Map<string, Set<string>>()
  /** A cheap first look at each position, since plans can be very large. */
  private readonly heads = new Uint8Array(HEAD_SLOTS)

  /** `publicWords` are never hidden, even inside a sensitive object: a location's own names. */
  constructor(private readonly publicWords: readonly string[] = []) {}

  /** Adds every scalar inside `value`. */
  add(value: unknown): void {
    for (const leaf of leaves(value)) {
      const text = typeof leaf === 'number' || typeof leaf === 'string' ? String(leaf) : ''
      const saysNothing = /^(\s*|true|false|\d{1,3})$/.test(text)
      if (saysNothing || this.values.has(text) || this.publicWords.includes(text)) continue
      this.values.add(text)
      for (const form of formsOf(text)) this.watchFor(form)
    }
  }

  /** Adds the parts of `value` that Terraform's parallel tree of marks calls sensitive. */
  addMarked(value: unknown, marks: unknown): void {
    if (marks === true) this.add(value)
    else if (isList(marks) && isList(value)) marks.forEach((mark, index) => this.addMarked(value[index], mark))
    else if (isRecord(marks) && isRecord(value)) for (const key in marks) this.addMarked(value[key], marks[key])
  }

  all(): string[] {
    return [...this.values]
  }

  isSecret(scalar: string | number): boolean {
    return this.values.has(String(scalar))
  }

  isIn(value: unknown): boolean {
    return leaves(value).some((leaf) => this.isSecret(String(leaf)) || this.scrub(String(leaf)) !== String(leaf))
  }

  scrub(text: string): string {
    if (this.formsByHead.size === 0) return text
    let scrubbed = ''
    let copiedTo = 0
    for (let at = 0; at + SHORTEST_IN_TEXT <= text.length; at++) {
      if (!this.heads[slotOf(text, at)]) continue
      for (const form of this.formsByHead.get(text.slice(at, at + SHORTEST_IN_TEXT)) ?? []) {
        if (!text.startsWith(form, at)) continue
        // Secrets that overlap become one gap.
        if (at >= copiedTo) scrubbed += text.slice(copiedTo, at) + HIDDEN
        copiedTo = Math.max(copiedTo, at + form.length)
      }
    }
    return scrubbed + text.slice(copiedTo)
  }

  private watchFor(form: string): void {
    if (form.length < SHORTEST_IN_TEXT || this.publicWords.includes(form)) return
    const head = form.slice(0, SHORTEST_IN_TEXT)
    this.formsByHead.set(head, (this.formsByHead.get(head) ?? new Set<string>()).add(form))
    this.heads[slotOf(form, 0)] = 1
  }
}

function slotOf(text: string, at: number): number {
  let hash = 0
  for (let offset = 0; offset < SHORTEST_IN_TEXT; offset++) hash = hash * 31 + text.charCodeAt(at + offset)
  return hash % HEAD_SLOTS
}

/** The ways in which Terraform, providers and scripts print a value. */
function formsOf(secret: string): string[] {
  const json = /^\s*[[{]/.test(secret) ? parseJsonOrUndefined(secret) : undefined
  const pieces = [...secret.split(/\r?\n/), ...leaves(json).filter((leaf) => typeof leaf === 'string')]
    .map((piece) => piece.trim())
    .filter((piece) => piece.length >= SHORTEST_PIECE)
  const wholes = secret.length >= SHORTEST_IN_TEXT ? [secret, ...pieces] : []
  return [...new Set(wholes)].flatMap((text) => {
    const quoted = JSON.stringify(text).slice(1, -1)
    const bytes = Buffer.from(text)
    const inUrl = encodeURIComponent(bytes.toString())
    const spaces = text.length <= LONGEST_WRAPPED ? [...text.matchAll(/ /g)] : []
    return [
      text,
      quoted,
      JSON.stringify(quoted).slice(1, -1),
      quoted.replace(/[<>&]/g, (character) => `\\u00${character.charCodeAt(0).toString(16)}`),
      quoted.replace(/([$%])\{/g, '$1$1{'),
      inUrl,
      new URLSearchParams({ text }).toString().slice('text='.length),
      bytes.toString('base64').replace(/=+$/, ''),
      // Terraform wraps its plain messages at spaces.
      ...spaces.map(({ index }) => `${text.slice(0, index)}\n${text.slice(index + 1)}`),
    ]
  })
}
