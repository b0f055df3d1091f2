import path from 'node:path'
import * as z from 'zod'
import { matchesGlob } from '../common/glob.js'
import { digest } from '../common/json.js'
import { groupBy, unique } from '../common/lists.js'
import { LEVELS, RULE_LEVELS, RULE_NAMES, type RuleName } from '../common/rules.js'
import { matchesAny } from '../matrix/selector.js'
import type { Secrets } from '../secrets/secrets.js'
import type { SourceLine } from '../source/module.js'

/** Texts are Markdown in which everything that a user wrote is a code span. */
export const findingSchema = z.object({
  /** Any text, so that a record from a release with more rules still opens. */
  rule: z.string(),
  level: z.enum(LEVELS),
  location: z.string(),
  /** Stays the same while the risk does. Acceptance is tied to it. */
  key: z.string(),
  addresses: z.array(z.string()),
  headline: z.string(),
  detail: z.string(),
  fix: z.string(),
  /** Code to paste, as part of the fix. */
  snippet: z.string().optional(),
  /** Why the config allows it. */
  reason: z.string().optional(),
  source: z.object({ file: z.string(), line: z.number() }).optional(),
})

export type Finding = z.output<typeof findingSchema>
export type Wording = Pick<Finding, 'headline' | 'detail' | 'fix' | 'snippet'>

/** A finding that is not yet worded, because an allowance may take some of its addresses away. */
export interface Risk {
  rule: RuleName
  addresses: string[]
  /** What tells this risk from another of the same rule, besides its addresses. */
  about?: string
  describe: (addresses: string[]) => Wording
  sourceOf?: (address: string) => SourceLine | undefined
}

export interface Allowed {
  rule: string
  address?: string
  locations?: string[]
  reason: string
}

export function toFindings(risks: Risk[], location: string, allow: readonly Allowed[]): Finding[] {
  return risks.flatMap((risk) => {
    const applicable = allow.filter(
      ({ rule, locations }) =>
        rule === risk.rule &&
        RULE_LEVELS[risk.rule] === 'blocking' &&
        (!locations?.length || matchesAny(locations, location)),
    )
    const allowanceFor = (address?: string): Allowed | undefined =>
      applicable.find(
        (entry) => entry.address === undefined || (address !== undefined && coversAddress(entry.address, address)),
      )
    const groups: [Allowed | undefined, string[]][] =
      risk.addresses.length > 0 ? [...groupBy(unique(risk.addresses), allowanceFor)] : [[allowanceFor(), []]]

    return groups.map(([allowance, addresses]) => ({
      rule: risk.rule,
      level: allowance ? 'warning' : RULE_LEVELS[risk.rule],
      location,
      key: digest([risk.rule, risk.about, addresses.toSorted()], 16),
      addresses,
      ...risk.describe(addresses),
      reason: allowance?.reason,
      source: risk.sourceOf?.(addresses[0] ?? ''),
    }))
  })
}

/** Findings as they may be shown: without secrets, and with paths that start at `root`. */
export function publishable(findings: Finding[], secrets: Secrets, root: string): Finding[] {
  return findings.map((finding) => ({
    ...finding,
    addresses: finding.addresses.map((address) => secrets.scrub(address)),
    headline: secrets.scrub(finding.headline),
    detail: secrets.scrub(finding.detail),
    fix: secrets.scrub(finding.fix),
    snippet: finding.snippet && secrets.scrub(finding.snippet),
    source: finding.source && { ...finding.source, file: path.relative(root, finding.source.file) },
  }))
}

/** As in Terraform, a resource's address stands for all of its instances. */
function coversAddress(glob: string, address: string): boolean {
  return matchesGlob(glob, address) || matchesGlob(`${glob}[*]`, address)
}

export function blockingKeys(findings: readonly Finding[]): string[] {
  return findings.flatMap(({ level, key }) => (level === 'blocking' ? key : [])).sort()
}

export function worstFirst(findings: readonly Finding[]): Finding[] {
  const rank = ({ level, rule }: Finding): number =>
    LEVELS.indexOf(level) * RULE_NAMES.length + RULE_NAMES.findIndex((name) => name === rule)
  return findings.toSorted((left, right) => rank(left) - rank(right))
}
