import type { Span } from './finder.js'

/** A value that a text gives under a name. */
export interface Assignment {
  name: string
  value: string
  span: Span
  /** Sentences and programs also use this notation, so the name may not be the value's: `invalid token: expired`. */
  isLoose: boolean
}

const NAME = String.raw`(?<![\w.-])(?<name>[\w.-]{1,100})`
const QUOTE = String.raw`\\{0,7}["']`

/** Each ends where the value starts. The empty group `loose` marks a loose notation. */
const NOTATIONS = [
  // NAME=value, name = value, name => value
  String.raw`${NAME}(?:${QUOTE}\]?)?[ \t]*(?:=>|:?=(?!=))[ \t]*`,
  // --name value
  String.raw`(?<![^\s"'=])(?<name>--?[A-Za-z][\w.-]{0,100})[ \t]+(?![-<>|&\\])`,
  // "name": value
  String.raw`(?<!/)${NAME}${QUOTE}\s*:\s*(?![[{])`,
  // name: NAME, value: value
  String.raw`\b(?:[Nn]ame|[Kk]ey)(?:${QUOTE})?\s*[:=]\s*(?:${QUOTE})?${NAME}(?:${QUOTE})?[,\s]+(?:${QUOTE})?[Vv]alue(?:${QUOTE})?\s*[:=]\s*`,
  // define('name', value
  String.raw`\(\s*${QUOTE}${NAME}${QUOTE},\s*(?=${QUOTE})`,
  // <name>value
  String.raw`<${NAME}>`,
  // name: value, name is "value", name value
  String.raw`(?<![:/])${NAME}(?<loose>)(?::[ \t]*|(?: is)?[ \t]+)`,
].map((notation) => new RegExp(notation, 'g'))

const QUOTED = /(\\{0,7}")(?<value>(?:[^"\\\n]|\\.)*?)\1|'(?<single>[^'\n]*)'|\{(?<braced>[^{}\n]*)\}(?=;|$)/dy
/** Up to a space or a quote, or to the next setting of a list or a link. */
const BARE =
  /(?<value>(?:(?![,&](?:[\w.-]+=|amp;|\s|$)|;(?:[\w .-]+=|\s|$)|<\/|\\{1,7}(?:["n]|u0026))[^\s"'`]){1,8000})/dy
/** In a connection string, a value may hold spaces. */
const UP_TO_SEMICOLON = /(?<value>[^;\n"']{1,200})(?=;|$)/dy
const AFTER_SEMICOLON = /=[^;=\n]*=*(?<!&amp);([A-Za-z]+ )?$/
/** A value may hold settings itself, as in `OPTS=-Dpassword=x`. Without a limit, `a=a=a=…` would take very long. */
const DEEPEST = 4
const CODE = /^[A-Za-z_]+[.([]/

/** The settings in a script, a command line, a connection string, a link or a message, for the names that `isWanted`. */
export function assignmentsIn(text: string, isWanted: (name: string) => boolean): Assignment[] {
  return NOTATIONS.flatMap((notation) => {
    const found: Assignment[] = []
    for (const { 0: lead, index, groups: { name = '', loose } = {} } of text.matchAll(notation)) {
      const start = index + lead.length
      if (!isWanted(name) || start < (found.at(-DEEPEST)?.span[1] ?? 0)) continue
      const isInConnection = lead.endsWith('=') && AFTER_SEMICOLON.test(text.slice(Math.max(0, index - 200), index))
      const quoted = spanAt(QUOTED, text, start)
      const span =
        quoted ?? (isInConnection ? spanAt(UP_TO_SEMICOLON, text, start) : undefined) ?? spanAt(BARE, text, start)
      if (!span) continue
      const value = text.slice(...span)
      const isCode = !quoted && CODE.test(value) && (lead.endsWith(' ') || value.endsWith('()'))
      found.push({ name, value, span, isLoose: loose !== undefined || isCode })
    }
    return found
  })
}

function spanAt(pattern: RegExp, text: string, start: number): Span | undefined {
  pattern.lastIndex = start
  return Object.values(pattern.exec(text)?.indices?.groups ?? {}).find(Boolean)
}
