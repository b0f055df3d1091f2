// Says how a plan differs from the reviewed one, and what to do about it.
import { firstThose, groupBy, ids, unique } from '../common/lists.js'
import { code, codeList, firstOf, sentences } from '../common/words.js'
import type { PartDifference } from '../plan/fingerprint/parts.js'
import { CALLER_CURE } from '../risks/rules/in-plan/depends-on-caller.js'
import { volatileBlock } from '../risks/rules/beyond-plan/unrepeatable.js'
import { fenced, paragraphs } from './markdown.js'

const MOST_LINES = 10

export type Cause = 'download' | 'caller' | 'run' | 'base' | 'cloud'

export interface PlanMismatch {
  id: string
  differences: (PartDifference & { cause: Cause })[]
  /** The rules of the blocking findings that the reviewed plan did not have. */
  newRules: string[]
  hasOtherState: boolean
  /** Why `differences` may be incomplete. */
  gap?: 'not reviewed' | 'earlier release' | 'not kept'
  /** The `volatile` entries for the values that the run caused. */
  volatile: string[]
}

const GAPS: Record<NonNullable<PlanMismatch['gap']>, string> = {
  'not reviewed': 'The reviewed plan had no changes there.',
  'earlier release':
    'An earlier release of tf-regions made the reviewed plan and compared less of it, so the change may be the same.',
  'not kept': 'The difference is in a value that the comment does not keep: a secret, or part of a very large plan.',
}

function valueText(value: string): string {
  const words: Record<string, string> = {
    '': 'not set',
    '?': 'not yet known',
    '#': 'a secret',
    '~': 'a value that is not shown',
  }
  return words[value.charAt(0)] ?? code(value)
}

function differenceText({ address, kind, path, was, now }: PartDifference): string {
  const subject = code([address.trim(), path].filter(Boolean).join('.'))
  if (kind === 'unnamed') return `${subject} has another change`
  if (kind === 'unkeyed') return `${subject} may be what differs. It could be a secret, so no digest of it was kept`
  if (kind === 'download' && address.startsWith('module.')) return `${subject} was downloaded with other content`
  if (kind === 'download')
    return `${subject} was ${was ? code(was) : 'not used'}, and is now ${now ? code(now) : 'not used'}`
  if (kind === 'action')
    return `${subject} ${was ? `was planned as ${code(was)}` : 'was not in the plan'}, and ${now ? `is now planned as ${code(now)}` : 'is no longer in it'}`
  const [old, next] = [valueText(was), valueText(now)]
  const both = old === next ? `is ${old}, and differs` : `was ${old}, and is now ${next}`
  return `${subject} ${both}${kind === 'before' ? ' in the cloud' : ''}`
}

function causeText(cause: Cause, all: PlanMismatch[], listed: string[]): string {
  const addresses = all.flatMap(({ differences }) =>
    differences.filter((one) => one.cause === cause).map(({ address }) => address),
  )
  switch (cause) {
    case 'download':
      return sentences(
        'What was downloaded has changed since the review.',
        addresses.some((address) => address.startsWith('module.')) &&
          'Pin each such module: `?ref=` with a commit for git, or one exact `version` for a registry.',
        addresses.some((address) => address.startsWith('provider ')) &&
          'Pin providers by committing `.terraform.lock.hcl`.',
      )
    case 'caller':
      return `The cause looks like the run: it signs in as another identity than the plan did, and the code reads that identity. Asking again will not help. ${CALLER_CURE}`
    case 'run': {
      const entries = unique(all.flatMap(({ volatile }) => volatile))
      const cause = 'The cause looks like the run: a variable, a date or a file that is not the same in each job.'
      return paragraphs(
        `${cause} Give plans and applies the same value.${entries.length > 0 ? ' If it is meant to differ, put this at the top level of the config:' : ''}`,
        entries.length > 0 && fenced(volatileBlock(listed, entries), 'yaml'),
      )
    }
    case 'base':
      return 'The cause looks like the base branch, which has changed these files since the review.'
    case 'cloud':
      return 'The cause looks like the cloud: an object, a state or something that the code reads has changed since the review.'
  }
}

/** `listed` is the `volatile` at the top of the config. */
export function mismatchText(all: PlanMismatch[], listed: string[]): string {
  const facts = all.flatMap(({ id, differences, newRules, hasOtherState }) =>
    [
      ...(hasOtherState ? ['It uses another state'] : []),
      ...firstThose(differences, ({ kind }) => kind === 'download').map(differenceText),
      ...(newRules.length > 0 ? [`There is a new finding (${codeList(newRules)})`] : []),
    ].map((text) => ({ id, text })),
  )
  const lines = [...groupBy(facts, ({ text }) => text)].map(
    ([text, members]) => `- ${text}${members.length < all.length ? `, in ${codeList(ids(members))}` : ''}.`,
  )
  const causes = unique(all.flatMap(({ differences }) => differences.map(({ cause }) => cause)))
  return paragraphs(
    firstOf(lines, MOST_LINES, (more) => `- And ${more} more.`).join('\n'),
    ...unique(all.flatMap(({ gap }) => (gap ? GAPS[gap] : []))),
    ...causes.map((cause) => causeText(cause, all, listed)),
  )
}

/** What can be known without a record: what in this plan may differ from one run to the next. */
export interface Suspects {
  /** Variables that the job sets. */
  fromJob: string[]
  /** Values of the plan that come from those, from the caller or from a data source. */
  values: string[]
  downloads: string[]
}

export function suspectsText({ fromJob, values, downloads }: Suspects): string {
  return sentences(
    'A plan id keeps no copy of its plan, so what differs is not known. Compare this plan with the one that you reviewed.',
    fromJob.length > 0 && `This run's environment sets ${codeList(fromJob, 8)}.`,
    values.length > 0 &&
      `${codeList(values, 8)} can differ from run to run. List what is meant to differ under \`volatile\`.`,
    downloads.length > 0 && `It downloads ${codeList(downloads, 8)}, which may have moved.`,
  )
}
