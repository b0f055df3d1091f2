// Finds the Terraform runs in Makefiles, workflows, scripts and notes.
import { isMap, isNode, LineCounter, parseDocument } from 'yaml'
import { asText, canonical, dig, isList, isRecord, textAt } from '../../common/json.js'
import { groupBy, unique } from '../../common/lists.js'
import { type Line, type Run, runsIn, type Said } from './commands.js'
import { hole, Variables } from './holes.js'
import { folderOf } from './repository.js'

export interface ScriptRun extends Run {
  /** The folders that the script may be started in, likeliest first. */
  starts: string[]
  scope: Pick<Variables, 'choices' | 'defaults'>
  /** From prose, whose values may be examples. */
  isHearsay: boolean
}

/** A target, a job or a whole script. */
interface Unit {
  lines: Line[]
  variables: Variables
  /** Nothing else prepares its runs. */
  isAlone?: boolean
}

const CLUES = {
  workspace: /workspace["', ]+(select|new)\b|\bTF_WORKSPACE\b/,
  backend: /-backend-config\b|\bbackend_config(_file)?:/,
}
const MOST_JOBS = 256

export function runsInScript(file: string, text: string): ScriptRun[] {
  if (
    /\.(tf|tofu|tfvars|tfbackend|hcl)(\.json)?$/.test(file) ||
    !/terraform|tofu|TF_|-backend-config|workspace/i.test(text)
  )
    return []
  const isMake = /(^|\/)(GNUm|[Mm])akefile$|\.mk$|(^|\/)[Jj]ustfile$/.test(file)
  const isWorkflow = /^\.github\/workflows\/.*\.ya?ml$/.test(file)
  const lines = linesOf(file, text)
  const units = isMake
    ? targetsOf(file, lines)
    : isWorkflow
      ? jobsOf(file, text)
      : /(^|\/)atlantis\.ya?ml$/.test(file)
        ? projectsOf(file, text)
        : [scriptOf(file, lines)]
  const about = {
    starts: isWorkflow ? ['.'] : unique([folderOf(file), '.']),
    isHearsay: file.endsWith('.md'),
  }
  const runs = units.flatMap(({ lines, variables, isAlone }) =>
    runsIn(lines, variables).map((run) => ({ ...run, ...about, scope: variables, isAlone })),
  )

  // One target may initialise for all the others.
  const only = <Part extends 'backend' | 'workspace'>(part: Part, dir: string): Run[Part] => {
    const parts = runs.flatMap((run) => (run.dir === dir && run[part] ? [run[part]] : []))
    const distinct = groupBy(parts, (said) => canonical([said].flat().map((one) => one?.value)))
    return distinct.size === 1 ? parts[0] : undefined
  }
  const selects = runs.some(({ workspace }) => workspace)
  const whole = runs.map(({ isAlone, ...run }): ScriptRun => {
    if (!isAlone)
      return {
        ...run,
        backend: run.backend ?? only('backend', run.dir),
        workspace: run.workspace ?? only('workspace', run.dir),
      }
    const at = run.backend?.[0]?.at ?? run.variables?.[0]?.at ?? file
    return { ...run, workspace: run.workspace ?? (selects && run.isPlanned ? { value: 'default', at } : undefined) }
  })

  // A command that could not be followed still shows that there is more than the files say.
  const unread = (part: keyof typeof CLUES): Said | undefined => {
    const line = lines.find(
      ({ text }) => CLUES[part].test(text) && !/^\s*(#|@?echo\b|unset\b)|select default/.test(text),
    )
    return line && !runs.some((run) => run[part]) ? { value: hole(part), at: line.at } : undefined
  }
  const [backend, workspace] = [unread('backend'), unread('workspace')]
  const scope = new Variables(new Map(), '/')
  return [
    ...whole,
    ...(backend || workspace ? [{ ...about, scope, dir: '.', backend: backend && [backend], workspace }] : []),
  ]
}

/** With each continued line joined to its start. */
function linesOf(file: string, text: string, first = 1): Line[] {
  const lines: Line[] = []
  let isContinued = false
  for (const [index, line] of text.split(/\r?\n/).entries()) {
    const last = lines.at(-1)
    // YAML folds a command's flags onto one line without a backslash.
    if (last && (isContinued || /^\s+-(backend-config|var|var-file)\b/.test(line)))
      last.text += ` ${line.replace(/\\$/, '').trim()}`
    else lines.push({ text: line.replace(/\\$/, ''), at: `${file}:${first + index}` })
    isContinued = line.endsWith('\\')
  }
  return lines
}

const unquoted = (value: string): string =>
  value
    .replace(/\s+#.*/, '')
    .trim()
    .replace(/^(["'])(.*)\1$/, '$2')

function assignAll(lines: Line[], variables: Variables): Variables {
  const assignment =
    /(?:^|[;)]|\b(?:then|else|export|local|readonly))\s*([A-Za-z_]\w*)(\+?)=("(?:\$\(.*\)|[^"])*"|'[^']*'|\$\(.*\)|[^\s;]*)/g
  for (const { text } of lines.filter((line) => !/^\s*#/.test(line.text))) {
    for (const [, name = '', appends, value = ''] of text.matchAll(assignment)) {
      if (appends) variables.values.set(name, undefined)
      else variables.assign(name, unquoted(value))
    }
  }
  return variables
}

function scriptOf(file: string, lines: Line[]): Unit {
  return { lines, variables: assignAll(lines, new Variables(new Map(), `/${folderOf(file)}`)) }
}

/** Each target after its prerequisites. */
function targetsOf(file: string, lines: Line[]): Unit[] {
  const variables = new Variables(new Map(), `/${folderOf(file)}`)
  const env = new Map<string, Said>()
  const targets = new Map<string, { needs: string[]; lines: Line[] }>()
  let current: string[] = []
  for (const { text, at } of lines) {
    const [, target, name, operator, value = ''] =
      /^(?:([\w%. -]+):\s+)?\s*(?:export\s+|override\s+)?([A-Za-z_]\w*)\s*([?+!]|:{0,2})=(.*)/.exec(text) ?? []
    const [, names, needs = ''] = /^([^\s:=#][^:=#]*):(?!=)([^#]*)/.exec(text) ?? []
    if (name && !text.startsWith('\t')) {
      if (operator === '?') variables.defaults.set(name, variables.expand(unquoted(value)))
      else if (target || operator === '+' || operator === '!') variables.values.set(name, undefined)
      else variables.assign(name, unquoted(value))
      if (name.startsWith('TF_')) env.set(name, { value: `$(${name})`, at })
    } else if (names) {
      current = names.trim().split(/\s+/)
      for (const one of current)
        targets.set(one, { needs: needs.trim().split(/\s+/), lines: targets.get(one)?.lines ?? [] })
    } else if (/^\s/.test(text)) {
      for (const one of current)
        targets
          .get(one)
          ?.lines.push({ text: text.replaceAll('$$', '$').replaceAll('$@', one.replace('%', '$*')), at, dir: '.' })
    }
  }
  // `make ship STAGE=live` beats a value in the file.
  for (const [, name = ''] of lines.flatMap(({ text }) => [
    ...(/\b(?:make|MAKE\)) .*/.exec(text)?.[0] ?? '').matchAll(/(\w+)=/g),
  ])) {
    const value = variables.values.get(name)
    if (value) variables.defaults.set(name, variables.expand(value))
    variables.values.delete(name)
  }
  const recipe = (name: string, seen: Set<string>): Line[] => {
    const target = seen.has(name) ? undefined : targets.get(name)
    seen.add(name)
    return target ? [...target.needs.flatMap((need) => recipe(need, seen)), ...target.lines] : []
  }
  const exports = [...env].map(([name, { value, at }]) => ({ text: `export ${name}="${value}"`, at }))
  return [...targets.keys()].map((name) => {
    const own = recipe(name, new Set())
    return { lines: [...exports, ...own], variables: variables.with([]) }
  })
}

function readYaml(text: string): { value: unknown; lineOf: (...path: (string | number)[]) => number } {
  const lineCounter = new LineCounter()
  const document = parseDocument(text, { lineCounter, merge: true, logLevel: 'silent' })
  const lineOf = (...path: (string | number)[]): number => {
    const node = document.getIn(path, true)
    return isNode(node) ? lineCounter.linePos(node.range?.[0] ?? 0).line : 1
  }
  try {
    return { value: isMap(document.contents) && document.errors.length === 0 ? document.toJS() : undefined, lineOf }
  } catch {
    return { value: undefined, lineOf }
  }
}

const entriesOf = (value: unknown): [string, unknown][] => (isRecord(value) ? Object.entries(value) : [])
const itemsOf = (value: unknown): unknown[] => (isList(value) ? value : [])

/** Each job, once for each entry of its matrix. */
function jobsOf(file: string, text: string): Unit[] {
  const { value: workflow, lineOf } = readYaml(text)
  const envAt = (...path: (string | number)[]): [string, Said][] =>
    entriesOf(dig(workflow, ...path, 'env')).map(([name, value]) => [
      name,
      { value: asText(value ?? ''), at: `${file}:${lineOf(...path, 'env', name)}` },
    ])
  return entriesOf(dig(workflow, 'jobs')).flatMap(([id, job]) => {
    const folder = [job, workflow].map((owner) => textAt(owner, 'defaults', 'run', 'working-directory')).find(Boolean)
    const lines = itemsOf(dig(job, 'steps')).flatMap((step, index) => {
      const path = ['jobs', id, 'steps', index]
      const env = new Map([...envAt(), ...envAt('jobs', id), ...envAt(...path)])
      const script = textAt(step, 'run') ?? ''
      const own = linesOf(file, script, lineOf(...path, 'run') + Number(script.includes('\n')))
      const dir = textAt(step, 'working-directory') ?? folder ?? '.'
      return [
        ...own.map((line, place) => ({ ...line, env, dir: place === 0 ? dir : undefined })),
        ...asCommands(step).map((text) => ({ text, env, dir: '.', at: `${file}:${lineOf(...path, 'with')}` })),
      ]
    })
    return matrixOf(dig(job, 'strategy', 'matrix')).map((entry) => {
      const variables = assignAll(lines, new Variables(new Map(entry), '/.'))
      for (const [name, input] of entriesOf(dig(workflow, 'on', 'workflow_dispatch', 'inputs'))) {
        const options = itemsOf(dig(input, 'options')).map(asText)
        for (const prefix of options.length > 0 ? ['inputs', 'github.event.inputs'] : [])
          variables.choices.set(`${prefix}.${name}`, options)
      }
      return { lines, variables, isAlone: true }
    })
  })
}

/** What a step of another Terraform action, which takes its settings as inputs, would run. */
function asCommands(step: unknown): string[] {
  if (!/(terraform|tofu)-(plan|apply)/.test(textAt(step, 'uses') ?? '')) return []
  const flags = (flag: string, ...inputs: string[]): string[] =>
    inputs
      .flatMap((input) => textAt(step, 'with', input)?.match(/[^,\n]+/g) ?? [])
      .map((value) => `-${flag}="${value.trim()}"`)
  const tool = ['terraform', ...flags('chdir', 'path')].join(' ')
  const workspace = textAt(step, 'with', 'workspace')
  return [
    `${tool} init ${flags('backend-config', 'backend_config_file', 'backend_config').join(' ')}`,
    ...(workspace ? [`${tool} workspace select "${workspace}"`] : []),
    `${tool} plan ${flags('var-file', 'var_file').join(' ')}`,
  ]
}

function matrixOf(matrix: unknown): [string, string][][] {
  const named = (name: string, value: unknown): [string, string][] =>
    isRecord(value)
      ? entriesOf(value).flatMap(([key, field]) => named(`${name}.${key}`, field))
      : [[name, asText(value)]]
  const axes = entriesOf(matrix).filter(([name, values]) => name !== 'include' && name !== 'exclude' && isList(values))
  const included = itemsOf(dig(matrix, 'include')).map((entry) => named('matrix', entry))
  if (axes.length === 0) return included.length > 0 ? included : [[]]

  let entries: [string, string][][] = [[]]
  for (const [name, values] of axes)
    entries = entries
      .flatMap((entry) => itemsOf(values).map((value) => [...entry, ...named(`matrix.${name}`, value)]))
      .slice(0, MOST_JOBS)
  const fits = (entry: [string, string][], other: [string, string][]): boolean =>
    other.every(([name, value]) => (new Map(entry).get(name) ?? value) === value)
  const excluded = itemsOf(dig(matrix, 'exclude')).map((entry) => named('matrix', entry))
  const kept = entries.filter((entry) => !excluded.some((other) => fits(entry, other)))
  return [
    ...kept.map((entry) => [...entry, ...included.filter((other) => fits(entry, other)).flat()]),
    ...included.filter((other) => !kept.some((entry) => fits(entry, other))),
  ]
}

/** Atlantis names each project's folder and workspace. */
function projectsOf(file: string, text: string): Unit[] {
  const { value, lineOf } = readYaml(text)
  return itemsOf(dig(value, 'projects')).map((project, index) => {
    const workspace = textAt(project, 'workspace')
    const command = `${workspace ? `TF_WORKSPACE="${workspace}" ` : ''}terraform plan`
    const lines = [{ text: command, at: `${file}:${lineOf('projects', index)}`, dir: textAt(project, 'dir') }]
    return { lines, variables: new Variables(new Map(), '/.'), isAlone: true }
  })
}
