// Keeps volatile values out of the text that locations share, so that they split no group.
import { digest, type Path } from '../../common/json.js'
import { withoutVolatile } from '../../plan/drift.js'
import type { Change, OutputChange, Plan } from '../../plan/plan.js'
import { isVolatile } from '../../plan/fingerprint/volatile.js'
import { pathText } from './difference-text.js'
import { VOLATILE } from './shared-plans.js'

/** A record keeps each value, so a longer one is left to the log. */
const LONGEST_KEPT = 300
const TOKEN = /volatile[0-9a-f]{32}/g

type Owner = Change | OutputChange
const addressOf = (owner: Owner): string => ('address' in owner ? owner.address : `output.${owner.name}`)

export class VolatileValues {
  /** The name of each token that `mask` has handed out. */
  readonly names = new Map<string, string>()
  private readonly texts = new Map<string, string>()
  /** What changes only because of a volatile value. */
  private readonly following: Set<Owner>

  constructor(
    plan: Plan,
    private readonly globs: string[],
    private readonly scrub: (text: string) => string,
  ) {
    const lasting = withoutVolatile(plan, globs)
    this.following = new Set(lasting === plan ? [] : [...plan.changes, ...plan.outputs])
    if (lasting !== plan) for (const owner of [...lasting.changes, ...lasting.outputs]) this.following.delete(owner)
  }

  covers(owner: Owner, path: Path): boolean {
    const isNamed = (_: unknown, end: number): boolean =>
      isVolatile(this.globs, addressOf(owner), path.slice(0, end + 1).map(String))
    return this.following.has(owner) || (this.globs.length > 0 && (path.length > 0 ? path : ['']).some(isNamed))
  }

  /** A word that takes the place of a volatile value's text. Any other text stays. */
  mask(owner: Owner, path: Path, text: string): string {
    if (!this.covers(owner, path)) return text
    const token = `volatile${digest([this.texts.size, text])}`
    this.names.set(token, `${VOLATILE}${addressOf(owner)}.${pathText(path)}`)
    this.texts.set(token, this.scrub(text))
    return token
  }

  unmask(text: string): string {
    return this.texts.size > 0 ? text.replace(TOKEN, (token) => this.texts.get(token) ?? token) : text
  }

  /** What a record keeps of a value that was set aside. */
  toKeep(value: string): string {
    const text = this.texts.get(value) ?? value
    return text.length > LONGEST_KEPT ? '' : text
  }
}
