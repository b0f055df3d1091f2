import { digest, mapValues } from '../../common/json.js'
import { cached, groupBy, unique } from '../../common/lists.js'
import { printable } from '../../common/words.js'
import { countChanges, type Counts } from '../../plan/counts.js'
import { ownValuesOf } from '../../plan/own-values.js'
import { doesSomething, hasChanges, type Plan } from '../../plan/plan.js'
import { planEdits } from '../../report/edits/plan-edits.js'
import { cutTo } from '../../report/markdown.js'
import { planText } from '../../report/plans/plan-text.js'
import { shareable } from '../../report/plans/shared-plans.js'
import { RETIRED, visiblePlan } from '../../report/plans/visible-changes.js'
import { VolatileValues } from '../../report/plans/volatile-values.js'
import type { Result } from '../../results/result.js'
import type { PlacedPlan } from '../../risks/places/placed-plan.js'
import { isHarmlessHelper } from '../../risks/rules/in-plan/destroy.js'
import { HIDDEN, Secrets } from '../../secrets/secrets.js'
import { setArguments } from './set-arguments.js'

/** Half of what a job summary holds. The log has every plan whole. */
const LONGEST_KEPT_TEXT = 500_000

export interface Assessed {
  placed: PlacedPlan
  secrets: Secrets
  startsEmpty: boolean
}

type Described = Pick<Result, 'status' | 'counts'> & Partial<Result> & { text?: string }

export function tally(plan: Plan): Described {
  const counts = countChanges(plan.changes, plan.outputs, plan.invocations)
  return { status: hasChanges(plan) ? 'changes' : 'unchanged', counts }
}

/** What changes, in numbers and in words. `text` is for the log. */
export function describeChanges({ placed, secrets, startsEmpty }: Assessed): Described {
  const { site } = placed
  const retired = site.retire && placed.plan.changes.map((change) => ({ ...change, reason: RETIRED }))
  const plan = { ...placed.plan, changes: retired ?? placed.plan.changes }
  const { status, counts } = tally(plan)
  if (status === 'unchanged') return { status, counts }
  const scrub = (text: string): string => printable(secrets.scrubKnown(text))
  const isSet = setArguments(placed.code)
  const ownValues = ownValuesOf(plan, isSet)
  const volatile = new VolatileValues(plan, site.volatile ?? [], scrub)
  const visible = visiblePlan(plan, secrets, isSet)
  const masked = planText(plan, secrets, { visible, ownValues, mask: (...value) => volatile.mask(...value) })
  const text = volatile.unmask(masked)
  const { share, ...shared } = shareable(
    masked,
    { region: site.region, account: site.account, account_id: site.accountId ?? onlyAccount(placed) },
    new Map([...ownValues, ...volatile.names].map(([value, name]) => [value, scrub(name)])),
  )
  const sharedTexts = new Map<string, string>()
  const edits = planEdits(visible, plan.invocations, {
    shared: (part) => cached(sharedTexts, part, () => share(scrub(part))),
    isVolatile: (owner, path) => volatile.covers(owner, path),
    isHelper: (change) => isHarmlessHelper(placed, change),
  })
  const asTerraformShowsIt = (): string =>
    planText(plan, new Secrets(), { visible: visiblePlan(plan, new Secrets(), isSet), ownValues })
  return {
    status,
    counts,
    text,
    edits,
    // The text does not show a destroy provisioner, which makes one of two equal plans matter more.
    planKey: digest([shared.planKey, edits.filter(({ isMinor }) => isMinor).map(({ address }) => address)]),
    // A copy, because a slice would keep the whole text in memory.
    planText: Buffer.from(cutTo(shared.planText, LONGEST_KEPT_TEXT)).toString(),
    ownWords: shared.ownWords,
    ownValues: shared.ownValues?.map((value) => volatile.toKeep(value)),
    hidesUnmarked: (text.includes(HIDDEN) && text !== asTerraformShowsIt()) || undefined,
    startsEmpty: (startsEmpty && counts.create > 0) || undefined,
    byRegion: site.region === undefined ? countsByRegion(placed) : undefined,
  }
}

/** The account that all of the state's objects are in, where the config names none. */
function onlyAccount({ objects }: PlacedPlan): string | undefined {
  const [account, another] = unique(objects.flatMap(({ before }) => before.account ?? []))
  return another === undefined ? account : undefined
}

function countsByRegion({ objects }: PlacedPlan): Record<string, Counts> {
  const changing = objects.filter(({ change }) => doesSomething(change))
  const groups = groupBy(changing, ({ before, after, provider, cloud }) =>
    (after.global ?? before.global)
      ? 'global'
      : (after.region ?? before.region ?? (cloud && provider?.place.region) ?? 'other'),
  )
  return mapValues(Object.fromEntries(groups), (members) => countChanges(members.map(({ change }) => change)))
}
