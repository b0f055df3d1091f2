import { code, didYouMean, notACommand } from '../common/words.js'
import { splitWords } from '../config/values.js'

const VERBS = ['plan', 'apply', 'accept', 'unlock', 'help'] as const
const FLAGS: Record<Verb, string[]> = {
  plan: ['--commit', '--replace'],
  apply: ['--accept', '--plan-id', '--commit'],
  accept: ['--commit'],
  unlock: ['--commit'],
  help: [],
}
const LONGEST_COMMAND = 10_000
/** An address's key can hold spaces, quotes and anything else that the rest of a command is cleaned of. */
const REPLACE = /\s(?:--?|[–—]-?)replace(?:=|\s+)((?:\[\\?".*?"\]|\S)+)/gi

type Verb = (typeof VERBS)[number]

export interface Command {
  verb: Verb
  selectors: string[]
  planId?: string
  acceptRisks?: string
  commit?: string
  /** The addresses after `--replace`. */
  replace?: string[]
  lockId?: string
}

/** `verb` is there when the mistake comes after it. */
export interface Mistake {
  verb?: Verb
  mistake: string
}

/** Undefined for a comment that is no command, such as one that quotes a command or shows it as code in a sentence. */
export function parseCommand(body: string): Command | Mistake | undefined {
  const line = firstLineOf(body)
  if (!/^\/terraform(\s|$)/i.test(line)) return undefined
  if (line.length > LONGEST_COMMAND)
    return { mistake: `A command has at most ${LONGEST_COMMAND} characters. Use globs.` }
  const straight = line.replace(/[“”]/g, '"')
  const replace = [...straight.matchAll(REPLACE)].map(([, address = '']) => bareAddress(address))
  // Phones capitalise the first letter, join two hyphens into a dash, and end a line with a full stop.
  const tidy = straight
    .replace(REPLACE, '')
    .replace(/[`"'‘’]/g, '')
    .replace(/(^|\s)(?:[–—]-?|-(?=[a-z]))/gi, '$1--')
    .replace(/[.!]$/, '')
    .replaceAll('=', ' ')
  const [, word = 'help', ...rest] = tidy.split(/\s+/).filter(Boolean)

  const verb = VERBS.find((known) => known === word.toLowerCase())
  if (!verb) return { mistake: notACommand(word, VERBS) }

  if (replace.length > 0 && verb !== 'plan')
    return { verb, mistake: '`--replace` goes with `plan`. An apply then replaces what was reviewed.' }

  const flags = new Map<string, string>()
  const others: string[] = []
  for (let token = rest.shift(); token !== undefined; token = rest.shift()) {
    const flag = token.toLowerCase().replace(/^--accept-risks$/, '--accept')
    if (!flag.startsWith('--')) others.push(token)
    else if (!FLAGS[verb].includes(flag))
      return { verb, mistake: `${code(verb)} has no option ${code(token)}.${didYouMean(flag, FLAGS[verb])}` }
    else if (flag === '--replace') return { verb, mistake: '`--replace` needs an address after it.' }
    else {
      const value = rest.shift()?.toLowerCase() ?? ''
      if (!/^[0-9a-f]+$/.test(value))
        return {
          verb,
          mistake: `${code(flag)} needs ${flag === '--commit' ? "the head's SHA" : 'the plan id'} after it.`,
        }
      flags.set(flag, value)
    }
  }

  const commit = flags.get('--commit')
  if (verb === 'unlock') {
    const [selectors, lockId = ''] = [splitWords(others.slice(0, -1).join(' ')), others.at(-1)]
    return selectors.length === 1 && /^\w[\w./-]*$/.test(lockId)
      ? { verb, selectors, lockId, commit }
      : { verb, mistake: "`unlock` takes one location, and then the lock's id." }
  }
  if (verb !== 'accept') {
    const selectors = splitWords(others.join(' '))
    // No selector means every location, which a stray comma must not come to mean.
    if (others.length > 0 && selectors.length === 0)
      return { verb, mistake: `${code(others.join(' '))} is no selector.` }
    return {
      verb,
      selectors,
      planId: flags.get('--plan-id'),
      acceptRisks: flags.get('--accept'),
      commit,
      ...(replace.length > 0 && { replace }),
    }
  }
  const [id = ''] = others
  if (others.length !== 1 || !/^[0-9a-f]+$/i.test(id))
    return { verb, mistake: '`accept` takes the plan id and nothing else.' }
  return { verb, selectors: [], acceptRisks: id.toLowerCase(), commit }
}

/** The comment that gives this command, for an answer that asks for it again with one option more. */
export function commandText({ verb, selectors, lockId, planId, acceptRisks, commit, replace = [] }: Command): string {
  const options = [
    ...Object.entries({ ...(verb === 'apply' && { 'plan-id': planId, accept: acceptRisks }), commit }),
    ...replace.map((address) => ['replace', address]),
  ]
  const words = [verb, ...selectors, lockId, ...options.map(([flag, value]) => value && `--${flag} ${value}`)]
  return `/terraform ${words.filter(Boolean).join(' ')}`
}

/** Without the quotes and escapes that a shell would have needed, and without the end of a sentence. */
function bareAddress(text: string): string {
  return text.replace(/^[`"'‘]+|[`"'’.,!]+$/g, '').replace(/\[\\"(.*?)\\"\]/g, '["$1"]')
}

/** Without the code span or the code block that holds nothing else. */
function firstLineOf(body: string): string {
  const lines = body
    .split('\n')
    .map((line) => line.trim())
    .filter(Boolean)
  const [first = '', second = '', third] = lines
  const isFenced = lines.length === 3 && /^```\w*$/.test(first) && third === '```'
  return (isFenced ? second : first).replace(/^(`{1,3})([^`]*)\1\.?$/, '$2').trim()
}
