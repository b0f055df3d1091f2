// What a reviewer gets to see of Terraform's messages.
import { textAt } from '../common/json.js'
import { firstThose, groupBy, uniqueBy } from '../common/lists.js'
import { VERBS } from '../plan/counts.js'
import { cutTo } from '../report/markdown.js'
import { isFailedCheck, type Named, type PartialApply, type Shortlist, worstOf } from '../results/result.js'
import type { Secrets } from '../secrets/secrets.js'
import type { Operation, Transcript } from '../terraform/messages.js'

const MOST_WARNINGS = 10
const LONGEST_WARNING = 1000

const WRITES = ['create', 'update', 'replace', 'delete']

/** Each warning once, though Terraform repeats it for every instance. Failed checks come first. */
export function warningsToShow({ warnings }: Transcript, secrets: Secrets): string[] | undefined {
  // The rest is a wrapper's output. A check that waits for the apply has no result yet.
  const own = warnings
    .filter((text) => /^Warning: (?!Check block assertion known after apply)/.test(text))
    .map((text) => text.replace(/file "[^"]*\d-vars\.tfvars\.json"/g, "the config's vars"))
  const distinct = uniqueBy(own.toSorted(), (text) => text.replace(/^ {2}with .*\n?/m, ''))
  const shown = firstThose(distinct, isFailedCheck)
    .slice(0, MOST_WARNINGS)
    .map((text) => cutTo(secrets.scrub(text), LONGEST_WARNING))
  if (distinct.length > shown.length) shown.push('Warning: There are more warnings in the log.')
  return shown.length > 0 ? shown : undefined
}

/** A replacement runs as two operations, so its old object can be gone while the new one has failed. */
export function partialApplyOf({ operations }: Transcript, secrets: Secrets): PartialApply | undefined {
  const [done, failed, notStarted]: [Named[], Named[], Named[]] = [[], [], []]
  const writes = operations.filter(({ action }) => WRITES.includes(action))
  for (const [address, own] of groupBy(writes, (operation) => operation.address)) {
    const actionsAt = (stage: Operation['stage']): string[] =>
      own.filter((operation) => operation.stage === stage).map(({ action }) => action)
    const [started, finished] = [actionsAt('started'), actionsAt('done')]
    const needed = actionsAt('planned').flatMap((action) => (action === 'replace' ? ['delete', 'create'] : action))
    const named = (action: string): Named => ({ address, verb: textAt(VERBS, action) ?? action })
    const isReplaced = finished.includes('create') && finished.includes('delete')
    done.push(...(isReplaced ? ['replace'] : finished).map(named))
    failed.push(...started.filter((action) => !finished.includes(action)).map(named))
    const waiting = started.length === 0 ? actionsAt('planned') : needed.filter((action) => !started.includes(action))
    notStarted.push(...waiting.map(named))
  }
  const shortlist = (list: Named[]): Shortlist =>
    worstOf(list.map(({ verb, address }) => ({ verb, address: secrets.scrub(address) })))
  return writes.length > 0
    ? { done: shortlist(done), failed: shortlist(failed), notStarted: shortlist(notStarted) }
    : undefined
}
