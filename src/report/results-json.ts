import { present, type Summary } from '../results/result.js'
import { type Finding, worstFirst } from '../risks/finding.js'

export const RESULTS_VERSION = 1

export function findingsJson(findings: readonly Finding[]): object[] {
  return worstFirst(findings).map(({ rule, level, location, addresses, headline, detail, fix, snippet, reason }) => ({
    rule,
    level,
    location,
    addresses,
    message: `${headline} ${detail}`,
    fix: snippet ? `${fix}\n${snippet}` : fix,
    reason,
  }))
}

/** `--json` and `results-file`. Fields are chosen one by one, so that no attribute value can slip in. */
export function resultsJson(planId: string, summaries: readonly Summary[]): string {
  const locations = present(summaries).map(({ id, status, counts, error, notes = [], findings, paused }) => {
    const cause = error ?? findings.find(({ level }) => level !== 'warning')?.headline
    return { id, status, counts, paused, error: status === 'failed' ? [cause, ...notes].join('\n\n') : undefined }
  })
  const findings = findingsJson(summaries.flatMap((summary) => summary.findings))
  return JSON.stringify({ version: RESULTS_VERSION, planId, locations, findings }, null, 2)
}
