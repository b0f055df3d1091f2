import { groupBy, ids } from '../common/lists.js'
import { inert } from '../common/log.js'
import { code, codeList } from '../common/words.js'
import type { Counts } from '../plan/counts.js'
import { isOnlyRetiring, type PlanRecord } from '../results/record.js'
import { hasWorkLeft, isBroken, present, type Result, type Status } from '../results/result.js'
import { blockingKeys, type Finding, worstFirst } from '../risks/finding.js'
import { changesText, emptyStatesText } from './sections/changes-section.js'
import { driftSections, driftVerdict } from './drift-issue.js'
import { hiddenValuesNote, notesOf, partialApplyLines } from './sections/failures-section.js'
import { paragraphs } from './markdown.js'
import { type MergedFinding, mergeFindings } from './sections/merged-findings.js'
import { type Drawn, drawFleet, labelOf, locationsToDraw } from './fleet/grid.js'
import { wavesText } from './fleet/waves.js'
import type { Route } from './next-step.js'
import { type Plans, plansOf, planTitle } from './sections/plans-section.js'
import { pastFindingsNote, standingFindings } from './sections/risks-section.js'
import { countsText, verdictOf } from './verdict.js'
import { mergedWarnings } from './sections/warnings-section.js'

const LONGEST_CHANGES = 8000
const COLOURS = { bold: 1, red: 31, green: 32, yellow: 33, magenta: 35 }

export type Paint = (colour: keyof typeof COLOURS, text: string) => string

export function painter(useColour: boolean): Paint {
  return (colour, text) => (useColour ? `\u001b[${COLOURS[colour]}m${text}\u001b[0m` : text)
}

export function columns(rows: string[][]): string {
  const widths = (rows[0] ?? []).map((_, column) =>
    rows.reduce((widest, row) => Math.max(widest, row[column]?.length ?? 0), 0),
  )
  return inert(
    rows
      .map((row) =>
        row
          .map((cell, column) => cell.padEnd(widths[column] ?? 0))
          .join('  ')
          .trimEnd(),
      )
      .join('\n'),
  )
}

const indented = (text: string): string => inert(text).replace(/^/gm, '  ')

export function findingsText(findings: readonly Finding[], paint: Paint): string {
  const where = ({ locations }: MergedFinding): string => (locations.length > 1 ? ` In ${codeList(locations, 8)}.` : '')
  const renderAlike = ([first, ...others]: [MergedFinding, ...MergedFinding[]]): string => {
    const { level, rule, headline, detail, fix, snippet, reason } = first
    return [
      `${paint(level === 'warning' ? 'yellow' : 'red', `${level} ${rule}:`)} ${inert(headline)}`,
      indented(
        [detail + where(first), reason ? `Allowed: ${reason}` : fix, !reason && snippet].filter(Boolean).join('\n'),
      ),
      ...others.map((other) =>
        indented(`Also: ${other.headline}${other.detail === detail ? '' : ` ${other.detail}`}${where(other)}`),
      ),
    ].join('\n')
  }
  const groups = groupBy(mergeFindings(worstFirst(findings)), ({ level, rule, fix, snippet, reason }) =>
    [level, rule, fix, snippet, reason].join(),
  )
  return paragraphs(...[...groups.values()].map(renderAlike))
}

function plansText(fleet: Plans, paint: Paint): string {
  const colourOf: Record<string, Parameters<Paint>[0]> = { '+': 'green', '-': 'red', '!': 'yellow', '-/+': 'magenta' }
  return paragraphs(
    ...fleet.plans.map((plan) => {
      const members = !fleet.letters && plan.members.length > 1 ? `: ${codeList(ids(plan.members), 8)}` : ''
      const title = planTitle(plan, fleet, fleet.letters ? code : (id) => id) + members
      const lines = inert(plan.text).replace(/^(-\/\+|[-+!]).*/gm, (line, sign: string) =>
        paint(colourOf[sign] ?? 'bold', line),
      )
      return `${paint('bold', inert(title))}\n${lines}`
    }),
  )
}

/** The grid with its key. Without `letters` it only tells which locations have changes, as while a command runs. */
export function gridText(locations: readonly Drawn[], letters: ReadonlyMap<string, string> = new Map()): string {
  const { grids, key } = drawFleet(locations, letters)
  const tables = grids.map((grid) =>
    columns([
      ['', ...grid.columns.map((names) => labelOf(names))],
      ...grid.rows.map(({ names, cells }) => [labelOf(names), ...cells]),
    ]),
  )
  return `${paragraphs(...tables)}\n${key}`
}

/** Where a rollout stands. */
export function rolloutText(record: PlanRecord, letters?: ReadonlyMap<string, string>): string {
  return paragraphs(gridText(locationsToDraw(record), letters), wavesLine(record))
}

function wavesLine(record: PlanRecord): string {
  const waves = wavesText(record)
  return waves && inert(`Waves: ${waves}`)
}

/** What matters most comes last, where a terminal leaves it on screen. */
export function summaryText(record: PlanRecord, paint: Paint): string {
  return paragraphs(detailsText(record, paint), paint('bold', `Terraform: ${verdictOf(record)}`))
}

/** A location that was planned again after its apply has nothing left to count, though it did change. */
function countsLeft(status: Status, counts: Counts): string {
  return status === 'applied' && !Object.values(counts).some(Boolean) ? '' : countsText(counts)
}

function detailsText(record: PlanRecord, paint: Paint): string {
  const { plans, letters } = plansOf(record)
  const locations = present(record.entries)
  const failures = locations.flatMap(({ id, error, notes = [], partialApply }) => {
    if (error === undefined) return []
    const lines = [error, ...notes, ...(partialApply ? partialApplyLines(partialApply) : [])]
    return `${paint('red', inert(`${id} failed:`))}\n${indented(lines.join('\n'))}`
  })
  const warnings = mergedWarnings(locations).map(
    ({ text, where }) => `${paint('yellow', inert(`In ${where}:`))}\n${indented(text)}`,
  )
  const rows = locations.flatMap(({ id, status, counts, fingerprint, byRegion = {} }) => [
    [id, status, fingerprint && status !== 'unchanged' ? countsLeft(status, counts) : ''],
    ...Object.entries(byRegion).map(([region, regionCounts]) => [`  ${region}`, '', countsText(regionCounts)]),
  ])
  return paragraphs(
    ...warnings,
    ...failures,
    plans.length > 0 && inert(changesText(record, LONGEST_CHANGES, (verb) => verb)),
    // A check in a terminal describes no plans, so it has counts and no letters.
    letters && (plans.length > 0 || !record.isCheck)
      ? rolloutText(record, letters)
      : paragraphs(columns(rows), wavesLine(record)),
    inert(
      [
        ...record.notes,
        ...notesOf(locations),
        ...pastFindingsNote(locations),
        ...hiddenValuesNote(locations),
        emptyStatesText(locations) || [],
      ]
        .flat()
        .join('\n'),
    ),
    findingsText(record.entries.flatMap(standingFindings), paint),
    record.rollout && inert(record.rollout.account),
  )
}

interface CommandOutcome {
  record: PlanRecord
  results: readonly Result[]
  route: Route
}

/** A plan's text is shown only while there is something to approve. */
export function outcomeText({ record, route }: CommandOutcome, paint: Paint): string {
  if (route === 'none') return summaryText(record, paint)
  const acceptance = record.entries.some(({ findings }) => blockingKeys(findings).length > 0)
    ? ` --accept-risks ${record.planId}`
    : ''
  const canApply =
    record.entries.some(hasWorkLeft) && !record.entries.some((entry) => isBroken(entry) && !record.rollout)
  const opening = isOnlyRetiring(record)
    ? 'To apply it'
    : 'Fix the blocking findings, and plan again. To apply it anyway'
  const next = canApply
    ? `${opening}, run apply with the same options and --plan-id ${record.planId}${acceptance}`
    : `Plan id: ${record.planId}`
  return paragraphs(plansText(plansOf(record), paint), `${summaryText(record, paint)}\n${next}`)
}

export function driftText({ record, results }: CommandOutcome, paint: Paint): string {
  const sections = driftSections(results).map(
    ({ title, advice, lines }) => `${paint('bold', title)}. ${advice}\n${indented(lines.join('\n'))}`,
  )
  // Nothing is rolled out, so there are no waves to show.
  const entries = record.entries.map((entry) => ({ ...entry, wave: undefined }))
  return paragraphs(
    detailsText({ ...record, entries }, paint),
    ...sections,
    paint('bold', `Drift: ${driftVerdict(results)}`),
  )
}
