import { ids } from '../common/lists.js'
import { code, codeList, listOf, plural, sentences, shortCommit, shortId } from '../common/words.js'
import { countsDestroy } from '../plan/counts.js'
import { owesOnlyCheck, type PlanRecord } from '../results/record.js'
import { changesSection } from './sections/changes-section.js'
import { failuresSection, hiddenValuesNote, notesOf } from './sections/failures-section.js'
import { locationsOf } from './fleet/grid.js'
import { wavesText } from './fleet/waves.js'
import { alert, asManyAsFit, cutTo, excerpt, paragraphs } from './markdown.js'
import { nextStep, type Situation } from './next-step.js'
import { gridSection } from './sections/grid-section.js'
import { plansOf, plansSection } from './sections/plans-section.js'
import { pastFindingsNote, risksSection } from './sections/risks-section.js'
import { tableSection } from './sections/table-section.js'
import { verdictOf } from './verdict.js'
import { warningsSection } from './sections/warnings-section.js'

export interface DocumentOptions extends Situation {
  /** Tells several uses in one repository apart. */
  name?: string
  /** In place of the step that follows from the record. */
  nextStep?: string
  /** What each group of locations still needs. */
  approvals?: string[]
  docsUrl: string
  runUrl: string
}

/** A step summary takes 1 MiB. This leaves room for a refusal beside the report. */
export const SUMMARY_BUDGET = 1_000_000
/** For the headings and closing lines of the table and the plans. */
const RESERVE = 2500

/** The report in Markdown, within `budget` characters: verdict, errors, risks, what changes, table or grid, plans, next step. */
export function renderDocument(record: PlanRecord, options: DocumentOptions, budget: number): string {
  const elsewhere = budget < SUMMARY_BUDGET ? "The run's job summary and log have" : "The run's log has"
  const text = render(record, options, budget, elsewhere)
  // A summary's limit is in bytes, and a character takes up to three.
  return Buffer.byteLength(text) > SUMMARY_BUDGET ? render(record, options, budget / 3, elsewhere) : text
}

function render(record: PlanRecord, options: DocumentOptions, budget: number, elsewhere: string): string {
  const hasFailed = record.failure !== undefined || record.entries.some(({ status }) => status === 'failed')
  const title = `### Terraform${options.name ? ` ${code(options.name)}` : ''}: ${verdictOf(record)}${hasFailed ? ' ❌' : ''}`
  const step = options.nextStep ?? nextStep(record, options)
  const planId =
    record.failure === undefined
      ? `Plan ${code(options.route === 'plan-id' ? record.planId : shortId(record.planId))} at`
      : 'At'
  const footer =
    `${record.rollout ? '' : step} ${planId} ${code(shortCommit(record.head))} · [run](${options.runUrl})`.trim()
  if (record.failure !== undefined) return paragraphs(title, excerpt(record.failure, budget / 4), footer)

  const locations = locationsOf(record)
  const risks = risksSection(record.entries, options.docsUrl, budget * 0.32)
  const failures = failuresSection(locations, budget * 0.2)
  const remarks = [
    ...scopeNotes(record),
    ...record.notes,
    ...notesOf(locations),
    ...pastFindingsNote(locations, options.docsUrl),
    ...hiddenValuesNote(
      locations,
      `[look like secrets or repeat one](${options.docsUrl}/security.md#what-counts-as-a-secret)`,
    ),
  ]
  const notes = asManyAsFit(remarks, budget * 0.08, (note) => `- ${note}`)
  const warnings = warningsSection(locations, budget * 0.05)
  const recovery = hasFailed && `[How to recover](${options.docsUrl}/recovery.md)`
  const account =
    record.rollout &&
    alert('IMPORTANT', paragraphs(cutTo(record.rollout.account, budget * 0.1), sentences(step, recovery)))
  const head = paragraphs(
    title,
    failures.text,
    account,
    risks.text,
    warnings.checks,
    changesSection(record, options.docsUrl, budget * 0.1),
  )
  const waves = cutTo(wavesText(record), 1500)

  const groups = asManyAsFit(options.approvals ?? [], budget * 0.03, (group) => `- ${group}`)
  const approvals = groups.length > 0 ? `**Approvals, when this was written**\n\n${groups.join('\n')}` : ''

  const written = [head, waves, approvals, warnings.others, notes.join('\n'), footer]
  const room = budget - written.join('').length - RESERVE
  const fleet = plansOf(record)
  // What is destroyed is cut last, so the table must leave room for it.
  const tableRoom = locations.some(({ counts }) => countsDestroy(counts)) ? room / 3 : room
  const table = fleet.letters ? gridSection(record, fleet.letters, room / 3) : tableSection(locations, tableRoom)
  const plans = plansSection(fleet, room - table.text.length)
  const cut = [
    risks.isCut && 'findings',
    failures.isCut && 'errors',
    warnings.isCut && 'warnings',
    notes.length < remarks.length && 'notes',
    table.isCut && 'rows',
    plans.isCut && 'plan text',
  ].filter((part) => part !== false)
  return paragraphs(
    head,
    table.text,
    waves && `**Waves:** ${waves}`,
    plans.text,
    warnings.others,
    notes.join('\n'),
    cut.length > 0 && `**Some ${listOf(cut)} had to be left out to fit.** ${elsewhere} the rest.`,
    approvals,
    footer,
  )
}

function scopeNotes({ leftOut, unplanned, entries, rollout }: PlanRecord): string[] {
  const owing = rollout?.isRunning ? [] : ids(entries.filter(owesOnlyCheck))
  const untouched = `${plural(leftOut.length, 'location')} that this change cannot touch`
  return [
    ...(owing.length > 0 ? [`Applied, but yet to pass a bake or health check: ${codeList(owing, 5)}.`] : []),
    ...(unplanned.length > 0 ? [`Not planned at this commit: ${codeList(unplanned, 5)}.`] : []),
    ...(leftOut.length > 0 ? [`\`changed-only\` left out ${untouched}: ${codeList(leftOut, 5)}.`] : []),
  ]
}
