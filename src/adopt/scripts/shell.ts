// Shell scripts and Makefiles, as lines and variables.
import { groupsOf } from '../../common/lists.js'
import { folderOf } from '../repository.js'
import type { Line, Task } from './commands.js'
import type { Variables } from './holes.js'

const SHELL_ASSIGNMENT =
  /(?:^|[;)]|\b(?:then|else|export|local|readonly))\s*([A-Za-z_]\w*)(\+?)=("(?:\$\(.*\)|\\.|[^"\\])*"|'[^']*'|\$\(.*\)|[^\s;]*)/g
const STEP_FOLDER = /^[\s-]*(?:working[_-]?directory|dir): *["']?([^"'#]*[^"'#\s])/i
const MAKE_ASSIGNMENT = /^(?!\t)([\w%. -]+:\s+)?\s*(?:export\s+|override\s+)?([A-Za-z_]\w*)\s*(?:([?+!])|:{0,2})=(.*)/

/** With each continued line joined to its start. */
export function linesOf(file: string, text: string, first = 1): Line[] {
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

/** A second value leaves a variable open, since only running the script tells which one holds. */
function assign(variables: Variables, name: string, written: string, isOpen: boolean): void {
  const value = written.replace(/^\s*(["']?)(.*?)\1\s*(\s#.*)?$/, '$2')
  variables.set(name, isOpen || (variables.has(name) && variables.get(name) !== value) ? undefined : value)
}

/** In the YAML of other CI systems, a step may name its folder. */
export function inStepFolders(lines: Line[]): Line[] {
  let step = 0
  const steps = groupsOf(lines, ({ text }) => (/^\s*- [\w-]+:/.test(text) ? ++step : step))
  const folders = steps.map((own) => own.flatMap(({ text }) => STEP_FOLDER.exec(text)?.[1] ?? [])[0])
  for (const [at, [first]] of steps.entries()) first.dir = folders[at] ?? (folders[at - 1] && '.')
  return lines
}

export function scriptOf(file: string, lines: Line[], variables: Variables = new Map()): Task {
  const code = lines.filter(({ text }) => !/^\s*#/.test(text))
  for (const [, name = '', appends, value = ''] of code.flatMap(({ text }) => [...text.matchAll(SHELL_ASSIGNMENT)]))
    assign(variables, name, value, Boolean(appends))
  return { lines, variables, folder: `/${folderOf(file)}` }
}

export function targetsOf(file: string, lines: Line[]): Task[] {
  const variables: Variables = new Map()
  const [exports, recipes]: [Line[], Line[][]] = [[], []]
  // A comment such as `make ship STAGE=live` shows that the value in the file is only a default.
  const calls = lines.flatMap(({ text }) => /\b(?:make|MAKE\)) .*/.exec(text) ?? []).join(' ')
  let target = ''
  for (const { text, at } of lines) {
    const [, owner, name, operator, value = ''] = MAKE_ASSIGNMENT.exec(text) ?? []
    if (name) {
      assign(variables, name, value, Boolean(owner ?? operator) || calls.includes(` ${name}=`))
      if (name.startsWith('TF_')) exports.push({ text: `export ${name}='$(${name})'`, at })
    } else if (/^[^\s:=#][^:=#]*:(?!=)/.test(text)) {
      target = text.split(/[\s:]/, 1).join().replace('%', '$*')
      recipes.push([])
    } else recipes.at(-1)?.push({ text: text.replaceAll('$$', '$').replaceAll('$@', () => target), at, dir: '.' })
  }
  return recipes.map((recipe) => ({ lines: [...exports, ...recipe], variables, folder: `/${folderOf(file)}` }))
}
