// What `init` prints: a summary, the states, what it left out, and what to do next.
import path from 'node:path'
import { groupBy, unique } from '../../common/lists.js'
import { code, codeList, firstOf, plural } from '../../common/words.js'
import { isBlank } from '../../config/blank.js'
import { nearMiss } from '../../matrix/checks.js'
import { paragraphs } from '../../report/markdown.js'
import { isUnder, note, SAMPLES, type Survey } from '../roots.js'
import { isAutomatic, isSampleFile, namesIn } from '../states/parts.js'
import { isProduction, type NamedState } from './locations.js'
import { signInInputs, variableFor } from './workflow.js'

const MOST_ITEMS = 12
const NEW_STATES =
  'These start with a new, empty state, so their first plan creates everything. If one is deployed already, set its `workspace`, or move its state there with `state pull` and `state push` (see docs/regions.md)'

export const shortened = (items: string[]): string[] =>
  firstOf(items, MOST_ITEMS, (more) => `and ${more} more in the config.`)

function stateText({ id, inspection, evidence, isNew, isAddressOpen }: NamedState): string {
  const address = isAddressOpen ? 'the address has a blank' : inspection.identity
  return isNew ? `${id}: new, for --regions` : `${id}: ${address}\n  read from ${evidence.join(', ')}`
}

/** Every backend block, backend file and variable file that no location uses and no blank asks about, by reason. */
function unusedLines(survey: Survey, states: NamedState[]): string[] {
  const { start, values, reasons } = survey
  const used = states.flatMap(({ evidence }) => evidence)
  const questions = unique(states.flatMap(({ varFiles, dir }) => [...varFiles, dir].filter(isBlank))).join()
  const isSettings = (file: string): boolean =>
    /\.(tfvars|tfbackend)(\.json)?$/.test(file) || namesIn(survey, file).some((name) => /^(bucket|key)$/.test(name))
  const unused = unique([...reasons.keys(), ...[...values.keys()].filter(isSettings)])
    .filter((at) => isUnder(start, at) && !questions.includes(code(path.posix.relative(start, at))))
    .filter((at) => !used.includes(at) && !states.some(({ root }) => isAutomatic(root, at)))
  const reasonFor = (at: string): string =>
    reasons.get(at) ?? (isSampleFile(survey, at) ? SAMPLES : 'Files that fit no root')
  return [...groupBy(unused, reasonFor)].map(([reason, all]) => `${reason}: ${codeList(all, all.length)}.`)
}

/** `written` says what became of each file. */
export function summaryText(survey: Survey, states: NamedState[], written: string[], blanks: number): string {
  for (const { id, isNew } of states) if (isNew) note(survey, NEW_STATES, id)
  const accounts = unique(states.flatMap(({ account }) => account ?? []))
  const regions = unique(states.flatMap((one) => one.regions)).filter((region) => !isBlank(region))
  const counts = { 'root module': unique(states.map(({ root }) => root)), account: accounts, region: regions }
  const found = Object.entries(counts).flatMap(([noun, { length }]) => (length > 0 ? plural(length, noun) : []))
  const notes = [...survey.notes].map(([sentence, subjects]) => `${sentence}: ${codeList([...subjects], MOST_ITEMS)}.`)
  const variables = signInInputs(states).map(variableFor)
  const tool = survey.tool === 'tofu' ? ' --tool tofu' : ''
  const steps = [
    blanks > 0 && `Fill in the ${plural(blanks, 'blank')} in the config. Each starts with \`<FILL IN\`.`,
    accounts.length > 1 &&
      accounts.length === regions.length &&
      accounts.length === states.length &&
      `If ${codeList(accounts)} are only names for regions, make them one account (see docs/adopt.md).`,
    accounts.length > 0 && 'Give each account its `id` in the config.',
    accounts.length > 1 &&
      !accounts.some(isProduction) &&
      'If one account is production, put it last in `rollout.waves`.',
    regions.length > 1 && 'Put the regions in the order in which they should be applied.',
    `Run \`tf-regions locations --inspect${tool}\` in the config's folder. Each live state must exist and hold objects.`,
    'In the workflow, replace `OWNER` with the account that hosts this action.',
    variables.length > 0 && `Set ${codeList(variables, 5)} in the repository's variables (see docs/sign-in.md).`,
    'Open a pull request with both files. Its plan should change nothing that is live.',
  ].filter((step) => step !== false)
  const section = (title: string, lines: string[]): string => (lines.length > 0 ? [title, ...lines].join('\n- ') : '')
  return paragraphs(
    [`Found ${plural(states.length, 'state')}: ${found.join(', ')}.`, ...written].join('\n'),
    shortened(states.map(stateText)).join('\n'),
    section('Not used:', unusedLines(survey, states)),
    section('Notes:', [...notes, ...regions.flatMap((region) => nearMiss(region) ?? [])]),
    section('Next:', steps),
  )
}
