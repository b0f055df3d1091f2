// Gives each of a root's backends its workspaces, and each of those its variables.
import path from 'node:path'
import { canonical } from '../../common/json.js'
import { unique, uniqueBy } from '../../common/lists.js'
import { codeList } from '../../common/words.js'
import { blank } from '../../config/blank.js'
import { note, type Root, type Survey } from '../roots.js'
import { hasHole, hole } from '../scripts/holes.js'
import { backendsOf, UNREAD } from './backends.js'
import { wordsOf } from './names.js'
import { candidatesOf, contradicts, pair } from './pairing.js'
import { filesNear, isRequired, joinParts, namesIn, type Part, type Use } from './parts.js'
import { workspaceNamed, workspacesInCode } from './workspaces.js'

type Step = { purpose: 'workspace' | 'variables'; loose: Part[]; ask: (passed: Part[]) => Part }

const UNUSED = 'Variable files that no backend, workspace or script is named for'

const keyOf = (part?: Part): string => canonical([part?.files, part?.values])
const distinct = (parts: (Part | undefined)[]): Part[] => uniqueBy(parts, keyOf).flatMap((part) => part ?? [])

/**
 * Gives each draft its workspace or its variables. What a script passes together stays together, and the rest pairs by
 * name. Where the script and the names disagree, `ask` gives a question.
 */
function complete(root: Root, drafts: Use[], uses: Use[], { purpose, loose, ask }: Step): Use[] {
  const states = drafts.map(({ backend, workspace }) => wordsOf([root.dir, backend?.label, workspace?.label].join('/')))
  const candidates = candidatesOf(loose, purpose === 'variables')
  const isChoice = (part?: Part): boolean => (purpose === 'workspace' ? part !== undefined : !!part?.files.length)
  return drafts.flatMap((draft, index) => {
    const state = states[index] ?? []
    const tied = uses.filter((use) => {
      const given = (['backend', 'workspace'] as const).filter((key) => key !== purpose && use[key])
      const isForAll = drafts.length === 1 || !isChoice(use[purpose])
      return given.every((key) => keyOf(use[key]) === keyOf(draft[key])) && (given.length > 0 || isForAll)
    })
    const passed = distinct(tied.map((use) => use[purpose])).filter(({ label }) => !hasHole(label))
    const agreeing = passed.filter(({ label }) => !contradicts(wordsOf(label), state, states))
    if (agreeing.some(isChoice)) return agreeing.map((part) => ({ ...draft, [purpose]: part }))
    const paired = passed.some(isChoice) ? [[ask(passed)]] : pair(state, states, candidates)
    const sets = paired.flatMap((parts) => (agreeing.length > 0 ? agreeing.map((more) => [...parts, more]) : [parts]))
    return sets.map((parts) => ({ ...draft, [purpose]: parts.length > 0 ? joinParts(parts) : undefined }))
  })
}

/** The ways in which a root is run. `written` are those that the scripts show. */
export function draftsOf(survey: Survey, root: Root, written: Use[]): Use[] {
  const backends = backendsOf(survey, root, distinct(written.map(({ backend }) => backend)))
  const isNamed = ({ label }: Part): boolean => !hasHole(label)
  const selected = distinct(written.map(({ workspace }) => workspace))
  const all = selected.some(isNamed) ? selected : [...workspacesInCode(survey, root), ...selected]
  const names = all.filter(isNamed)
  const uses = written.flatMap(({ backend, workspace, variables }): Use[] => {
    const standing = [...backends].find(([part]) => keyOf(part) === keyOf(backend))?.[1]
    if (backend?.isUnplaced && !standing) return []
    return [{ backend: standing, workspace: names.length > 0 ? workspace : undefined, variables }]
  })

  const addresses = backends.size > 0 ? unique(backends.values()).map((backend) => ({ backend })) : [{}]
  const unknown = workspaceNamed(hole('workspace'), all[0]?.at)
  const placed = complete(root, addresses, uses, { purpose: 'workspace', loose: names, ask: () => unknown })
  for (const draft of all.length > 0 ? placed : []) draft.workspace ??= unknown
  for (const part of names.length > 0 ? all : [])
    if (!placed.some(({ workspace }) => keyOf(workspace) === keyOf(part))) note(survey, UNREAD, part.at ?? root.dir)

  const passed = distinct(uses.map(({ variables }) => variables)).flatMap(({ files }) => (files[0] ? [files] : []))
  const loose = filesNear(survey, root, 'variables', passed)
  const ask = (parts: Part[]): Part => {
    const files = unique(parts.flatMap((part) => part.files)).map((file) => path.posix.relative(survey.start, file))
    const wanted = `the variable file that belongs here, or delete this line. It may be any of ${codeList(files, files.length)}`
    return { files: [blank(wanted)], values: {}, label: '', at: parts[0]?.at }
  }
  return withQuestions(survey, root, complete(root, placed, uses, { purpose: 'variables', loose, ask }), { loose, ask })
}

/** Asks about each file that no state got, unless it is plainly another environment's. */
function withQuestions(survey: Survey, root: Root, drafts: Use[], { loose, ask }: Omit<Step, 'purpose'>): Use[] {
  const filesOf = ({ variables }: Use): string[] => variables?.files ?? []
  const namesSetBy = (files: string[]): string[] => files.flatMap((file) => namesIn(survey, file))
  const used = drafts.flatMap(filesOf)
  const spare = loose.filter(({ files, isFor }) => isFor !== 'another root' && !used.includes(files.join()))
  for (const { files } of spare) survey.reasons.set(files.join(), UNUSED)
  return drafts.map((draft) => {
    const own = filesOf(draft)
    const hasOwnFile = own.some((file) => drafts.length === 1 || drafts.some((other) => !filesOf(other).includes(file)))
    const isMissed = (name: string): boolean =>
      !hasOwnFile || !namesSetBy(isRequired(root, name) ? own : used).includes(name)
    const isScripted = draft.variables?.at !== undefined && hasOwnFile
    const open = spare.filter(({ sets }) => !isScripted && sets?.some(isMissed))
    return open.length > 0 ? { ...draft, variables: joinParts([draft.variables ?? [], ask(open)].flat()) } : draft
  })
}
