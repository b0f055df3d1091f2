import { code, codeList, plural, shortCommit, shortId } from '../common/words.js'
import type { PlanRecord } from '../results/record.js'
import { present } from '../results/result.js'
import { failuresSection, notesOf } from './failures-section.js'
import { alert, asManyAsFit, cutTo, excerpt, paragraphs } from './markdown.js'
import { nextStep, type Route } from './next-step.js'
import { plansSection } from './plans-section.js'
import { risksSection } from './risks-section.js'
import { tableSection } from './table-section.js'
import { verdictOf } from './verdict.js'

export interface DocumentOptions {
  /** Tells several uses in one repository apart. */
  name?: string
  route: Route
  needsApproval: boolean
  docsUrl: string
  runUrl: string
}

/** A step summary takes 1 MiB, and a character up to three bytes. */
export const SUMMARY_BUDGET = 330_000
/** For the headings and closing lines of the table and the plans. */
const RESERVE = 2500

/** The report in Markdown, within `budget` characters: verdict, risks, table, plans, next step. */
export function renderDocument(record: PlanRecord, options: DocumentOptions, budget: number): string {
  const title = `### Terraform${options.name ? ` ${code(options.name)}` : ''}: ${verdictOf(record)}`
  const planId =
    record.failure === undefined
      ? `Plan ${code(options.route === 'plan-id' ? record.planId : shortId(record.planId))} at`
      : 'At'
  const footer =
    `${nextStep(record, options.route, options.needsApproval)} ${planId} ${code(shortCommit(record.head))} · [run](${options.runUrl})`.trim()
  if (record.failure !== undefined) return paragraphs(title, excerpt(record.failure, budget / 4), footer)

  const locations = present(record.entries)
  const risks = risksSection(record.entries, options.docsUrl, budget * 0.4)
  const failures = failuresSection(locations, budget * 0.2)
  const remarks = [...scopeNotes(record), ...record.notes, ...notesOf(locations)]
  const notes = asManyAsFit(remarks, budget * 0.1, (note) => `- ${note}`)
  const head = paragraphs(
    title,
    record.rollout && alert('IMPORTANT', cutTo(record.rollout.account, budget * 0.1)),
    risks.text,
    failures.text,
  )

  const room = budget - head.length - notes.join('\n').length - footer.length - RESERVE
  const table = tableSection(locations, room)
  const plans = plansSection(locations, record.texts, table.isCut ? 0 : room - table.text.length)
  const cut = [
    risks.isCut && 'findings',
    failures.isCut && 'errors',
    notes.length < remarks.length && 'notes',
    table.isCut && 'rows',
    plans.isCut && 'plan text',
  ].filter(Boolean)
  const dropped = cut.join(', ').replace(/, (?=[^,]*$)/, ' and ')
  const elsewhere = budget < SUMMARY_BUDGET ? "The run's job summary and log have" : "The run's log has"
  return paragraphs(
    head,
    table.text,
    plans.text,
    notes.join('\n'),
    dropped && `**Some ${dropped} had to be left out to fit.** ${elsewhere} the rest.`,
    footer,
  )
}

function scopeNotes({ leftOut, unplanned }: PlanRecord): string[] {
  return [
    ...(unplanned.length > 0 ? [`Not planned at this commit: ${codeList(unplanned, 5)}.`] : []),
    ...(leftOut.length > 0
      ? [
          `\`changed-only\` left out ${plural(leftOut.length, 'location')} that this change cannot touch: ${codeList(leftOut, 5)}.`,
        ]
      : []),
  ]
}
