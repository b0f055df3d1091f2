import { fieldOf, isList, leaves } from '../common/json.js'
import { type Found, secretsInText, SHORTEST_UNMARKED } from './classifier.js'
import { jsonIn } from './documents.js'
import { fieldsIn } from './fields.js'
import { Finder, replaceSpans, type Span } from './finder.js'
import { partsIn } from './parts.js'

export const HIDDEN = '(sensitive value)'

/** One line or one field of a larger secret is not hidden by itself when it is shorter. */
const SHORTEST_FIELD = 6
const DIAGNOSTIC = /^[│ ]*(Error|Warning): /m

interface Known {
  values: Set<string>
  finder: Finder
}

const nothingKnown = (): Known => ({ values: new Set(), finder: new Finder() })

/** Knows secret values, and removes them from any text, plain or escaped. */
export class Secrets {
  /** What Terraform or the job calls a secret. */
  private declared = nothingKnown()
  /** What the classifier is sure of. It is hidden everywhere too, but stays in fingerprints. */
  private readonly suspected = nothingKnown()
  /** What is hidden only in its own place. An error has no places, so there it is hidden too. */
  private readonly doubtful = new Finder()
  private readonly plainFields = new Map<string, string[]>()
  private readonly ownWords: Set<string>
  private readonly publicTests: ((word: string) => boolean)[] = []

  /** Whether the redactor also asks the classifier. Suspecting turns it on, so `certain()` never does. */
  classifies = false

  /** `ownWords` are never hidden, even inside a sensitive object: a location's own names, and regions. */
  constructor(ownWords: readonly string[] = []) {
    this.ownWords = new Set(ownWords)
  }

  /**
   * Without what is only suspected. Secrets are left out of a first deploy's fingerprint, so a guess must not count
   * there: it would let the value change after review.
   */
  certain(): Secrets {
    const certain = new Secrets()
    certain.declared = this.declared
    return certain
  }

  /** Words that the plan shows anyway. From now on, neither a mark nor a suspicion hides them in other places. */
  notePublic(isPublic: (word: string) => boolean): void {
    this.publicTests.push(isPublic)
  }

  /** Adds every scalar inside `value`. */
  add(value: unknown): void {
    for (const text of textsIn(value)) if (!this.ownWords.has(text)) this.learn(this.declared, text)
  }

  /** The same, for a value that may be a plain name which someone has copied to a sensitive place. */
  addUnlessPublic(value: unknown): void {
    for (const text of textsIn(value)) if (!this.isPublic(text)) this.learn(this.declared, text)
  }

  /** Adds the parts of `value` that Terraform's parallel tree of marks calls sensitive. */
  addMarked(value: unknown, marks: unknown): void {
    for (const marked of markedIn(value, marks)) this.addUnlessPublic(marked)
  }

  /** Adds what the classifier found in a plan or a state. */
  suspect(found: Pick<Found, 'secret' | 'isSure'>[]): void {
    this.classifies = true
    for (const { secret, isSure } of found) {
      if (this.isPublic(secret)) continue
      if (isSure) this.learn(this.suspected, secret)
      else if (secret.length >= SHORTEST_FIELD) this.doubtful.watchFor(secret)
    }
  }

  /** A setting can turn up under any name, so it has no place of its own. A short one is hidden as a whole value. */
  suspectSettings(found: Pick<Found, 'secret' | 'isSure'>[]): void {
    this.suspect(found.map(({ secret, isSure }) => ({ secret, isSure: isSure || secret.length >= SHORTEST_UNMARKED })))
    for (const { secret } of found) if (!this.isPublic(secret)) this.suspected.values.add(secret)
  }

  all(): string[] {
    return [...new Set([...this.declared.values, ...this.suspected.values])]
  }

  isSecret(scalar: string | number): boolean {
    return this.declared.values.has(String(scalar)) || this.suspected.values.has(String(scalar))
  }

  isIn(value: unknown): boolean {
    if (this.declared.values.size + this.suspected.values.size === 0) return false
    return leaves(value).some((leaf) => this.isSecret(String(leaf)) || this.spansIn(String(leaf)).length > 0)
  }

  /** Where the secrets are that are hidden everywhere. */
  spansIn(text: string): Span[] {
    return this.suspected.finder.spansIn(text, this.declared.finder.spansIn(text))
  }

  /** The plain fields of the secret documents in an object. A provider may repeat them there, without the mark. */
  plainFieldsIn(object: unknown): string[] {
    if (this.plainFields.size === 0) return []
    return textsIn(object).flatMap((text) => this.plainFields.get(text) ?? [])
  }

  /** For text in which nothing has been judged yet. An error may quote a part of a secret, so there parts go too. */
  scrub(text: string, isError = DIAGNOSTIC.test(text)): string {
    const found = secretsInText(text)
    if (found.length === 0 && !isError) return this.scrubKnown(text)
    const repeats = new Finder(found.filter(({ isSure }) => isSure).map(({ secret }) => secret))
    const spans = [this.spansIn(text), found.map(({ span }) => span), repeats.spansIn(text)]
    if (isError)
      spans.push(
        this.doubtful.spansIn(text),
        partsIn(text, this.all(), (word) => this.isPublic(word)),
      )
    return replaceSpans(text, spans.flat(), () => HIDDEN)
  }

  /** For text whose values have been judged already, each in its place. */
  scrubKnown(text: string): string {
    return replaceSpans(text, this.spansIn(text), () => HIDDEN)
  }

  private isPublic(word: string): boolean {
    return this.ownWords.has(word) || this.publicTests.some((isPublic) => isPublic(word))
  }

  private learn({ values, finder }: Known, secret: string): void {
    if (values.has(secret)) return
    values.add(secret)
    finder.watchFor(secret)
    const fields = fieldsIn(secret).filter(
      ({ text }) => text !== secret && text.length >= SHORTEST_FIELD && !this.isPublic(text),
    )
    // Fingerprints leave out the lines and the JSON strings of a declared secret, and no other field.
    const strings = [...secret.split(/\r?\n/), ...leaves(jsonIn(secret)).filter((leaf) => typeof leaf === 'string')]
    const asCertain = new Set(strings.map((text) => text.trim()))
    for (const { text, isPlain } of fields)
      (isPlain ? this.doubtful : asCertain.has(text) ? finder : this.suspected.finder).watchFor(text)
    const plain = fields.filter(({ isPlain }) => isPlain).map(({ text }) => text)
    if (plain.length > 0) this.plainFields.set(secret, plain)
  }
}

/** The scalars inside `value` that say something. */
export function textsIn(value: unknown): string[] {
  if (typeof value === 'object') return leaves(value).flatMap((leaf) => (leaf === null ? [] : textsIn(leaf)))
  const text = typeof value === 'number' || typeof value === 'string' ? String(value) : ''
  return /^(\s*|true|false|\d{1,3})$/.test(text) ? [] : [text]
}

/** The parts of `value` that Terraform's parallel tree of marks calls sensitive. */
export function markedIn(value: unknown, marks: unknown): unknown[] {
  if (marks === true) return [value]
  const found: unknown[] = []
  if (typeof marks === 'object' && typeof value === 'object' && value !== null && isList(marks) === isList(value))
    for (const key in marks) for (const part of markedIn(fieldOf(value, key), fieldOf(marks, key))) found.push(part)
  return found
}
