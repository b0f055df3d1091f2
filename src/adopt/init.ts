import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs'
import path from 'node:path'
import { Document, isScalar, parseDocument, visit } from 'yaml'
import { expected, UserError } from '../common/errors.js'
import type { Files } from '../common/files.js'
import { dig, type Fields } from '../common/json.js'
import { groupsOf, ids } from '../common/lists.js'
import { inert } from '../common/log.js'
import { code, codeList } from '../common/words.js'
import { blanksIn } from '../config/blank.js'
import { DEFAULT_CONFIG, DEFAULT_NAMES } from '../config/load.js'
import { parseConfig } from '../config/parse.js'
import { splitWords } from '../config/values.js'
import { parseYaml } from '../config/yaml.js'
import { disk, readFleet, rootOf, type Runtime } from '../engine/index.js'
import { configOf } from './output/config.js'
import { withNames } from './output/locations.js'
import { needsOf } from './output/needs.js'
import { shortened, summaryText } from './output/summary.js'
import { inputsFor, WORKFLOW, workflowText } from './output/workflow.js'
import { readRepository } from './repository.js'
import { isUnder, type Survey, surveyOf } from './roots.js'
import { hasHole } from './scripts/holes.js'
import { scriptIn } from './scripts/runs.js'
import { draftsOf } from './states/drafts.js'
import { keptApart, type State, statesOf } from './states/states.js'
import { usesOf } from './states/uses.js'
import { workspaceNamed } from './states/workspaces.js'

/** Absent when there is no terminal. An empty answer leaves the blank. */
type Ask = (question: string) => Promise<string>

const STYLE = { lineWidth: 0, flowCollectionPadding: false }

/** Writes a config and a workflow for the states that it can read. It guesses no address, and overwrites no value. */
export async function init(runtime: Runtime, ask?: Ask): Promise<{ text: string; failure?: string }> {
  const [top, folder] = [rootOf(runtime), runtime.source.workingDirectory]
  const regions = parseConfig(undefined, { regions: runtime.source.regions }).config.regions ?? []
  const tool = runtime.toolName === 'tofu' || runtime.execOptions.includes('--tool') ? runtime.toolName : undefined
  const survey = surveyOf(await readRepository(top, folder, tool), regions)
  const existing = DEFAULT_NAMES.find((one) => existsSync(path.join(folder, one)))
  const name = path.posix.join(survey.start, existing ?? DEFAULT_CONFIG)

  const states = withNames(await findStates(survey, existing ? undefined : ask))
  const config = configOf(states, survey.start, needsOf(survey, states, top))
  if (ask && !existing) await askForBlanks(config, ask)
  const before = existing && readFileSync(path.join(top, name), 'utf8')
  const text = before === undefined ? configText(config) : withRegionsFilled(before, regions, config)
  const { value, lineOf } = parseYaml(text, name)
  const blanks = blanksIn(value).map(({ path, wanted }) => `${name}:${lineOf(path)}: fill in ${wanted}.`)
  if (text !== before && blanks.length === 0) await verify({ ...runtime, toolName: survey.tool }, name, text)

  const write = (file: string, content: string): string => {
    if (existsSync(path.join(top, file))) return `Kept ${code(file)}, which exists already.`
    mkdirSync(path.dirname(path.join(top, file)), { recursive: true })
    writeFileSync(path.join(top, file), content, { flag: 'wx' })
    return `Wrote ${code(file)}.`
  }
  const isFilled = before !== undefined && text !== before
  if (isFilled) writeFileSync(path.join(top, name), text)
  const written = [
    isFilled ? `Filled in the regions in ${code(name)}.` : write(name, text),
    write(WORKFLOW, workflowText(inputsFor(survey, states))),
  ]
  const failure = ['Every command refuses the config until its blanks are filled in.', ...shortened(blanks)].join('\n')
  return { text: inert(summaryText(survey, states, written, blanks.length)), ...(blanks.length > 0 && { failure }) }
}

async function findStates(survey: Survey, ask?: Ask): Promise<State[]> {
  const scripts = [...survey.texts].flatMap(([file, text]) => scriptIn(file, text))
  const states: State[] = []
  for (const root of survey.roots.filter(({ dir }) => isUnder(survey.start, dir))) {
    const uses = scripts.flatMap((script) => script.runs.flatMap((run) => usesOf(survey, root, script, run)))
    const drafts = draftsOf(survey, root, uses)
    const question = `Which workspaces of ${code(root.dir)} are live? \`${survey.tool} workspace list\` shows them: `
    const isOpen = ask && drafts.length === 1 && hasHole(drafts[0]?.workspace?.label ?? '')
    const answers = splitWords(isOpen ? await ask(question) : '').map((name) => ({ workspace: workspaceNamed(name) }))
    states.push(...(await statesOf(survey, root, isOpen ? draftsOf(survey, root, [...uses, ...answers]) : drafts)))
  }
  return keptApart(states)
}

async function askForBlanks(config: Fields, ask: Ask): Promise<void> {
  for (const { path: keys, wanted } of blanksIn(config)) {
    const answer = await ask(`For ${code(keys.join('.'))}, type ${wanted}: `)
    if (answer) (dig(config, ...keys.slice(0, -1)) as Fields)[String(keys.at(-1))] = answer
  }
}

function configText(config: Fields): string {
  const document = new Document(config, { aliasDuplicateObjects: false })
  // A list of plain names fits on one line.
  visit(document, {
    Seq(_, list) {
      list.flow = list.items.every((item) => isScalar(item) && /^[\w-]+$/.test(String(item.value)))
    },
  })
  return document.toString(STYLE)
}

/** An existing config, with `--regions` in each blank for regions. `fresh` is what `init` would write now. */
function withRegionsFilled(text: string, regions: string[], fresh: Fields): string {
  const document = parseDocument(text)
  const isOpen = regions.length > 0 && document.errors.length === 0
  const blanks = isOpen ? blanksIn(document.toJS()).filter(({ path }) => path.at(-2) === 'regions') : []
  for (const owner of blanks.map(({ path }) => path.slice(0, -2))) {
    document.setIn([...owner, 'regions'], document.createNode(regions, { flow: true }))
    // One workspace cannot hold several regions.
    const workspace = dig(fresh, ...owner, 'workspace')
    const isDefault = document.getIn([...owner, 'workspace']) === 'default'
    if (regions.length > 1 && workspace && isDefault) document.setIn([...owner, 'workspace'], workspace)
  }
  return blanks.length > 0 ? document.toString(STYLE) : text
}

/** Reads the config back as every other command will. */
async function verify(runtime: Runtime, name: string, text: string): Promise<void> {
  const file = path.join(rootOf(runtime), name)
  const files: Files = { ...disk, read: async (other) => (other === file ? Buffer.from(text) : disk.read(other)) }
  try {
    const fleet = await readFleet({ ...runtime, source: { workingDirectory: path.dirname(file) } }, files, true)
    const known = [...(fleet?.inspections.values() ?? [])].filter(({ location }) => !location.generate)
    for (const sharing of groupsOf(known, ({ stateKey }) => stateKey))
      if (sharing.length > 1) throw new UserError(`${codeList(ids(sharing))} would share a state.`)
  } catch (error) {
    const { message } = expected(error)
    throw new UserError(`Nothing was written, because this config would be refused.\n\n${text}\n${message}`)
  }
}
