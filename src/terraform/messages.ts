import { dig, parseJsonOrUndefined, textAt } from '../common/json.js'
import { printable } from '../common/words.js'
import type { Exit } from './process/process.js'

export interface Operation {
  address: string
  /** In Terraform's words: `create`, `replace` and so on. */
  action: string
  stage: 'planned' | 'started' | 'done'
}

const STAGES = new Map<string, Operation['stage']>([
  ['planned_change', 'planned'],
  ['apply_start', 'started'],
  ['apply_complete', 'done'],
])

/** What a command said, in words that are fit for a log once secrets are scrubbed. */
export interface Transcript {
  progress: string[]
  warnings: string[]
  errors: string[]
  /** What was to be done to each object, and how far that came. */
  operations: Operation[]
  /** Refresh did not find an object. */
  lostObjects: boolean
  applyFinished: boolean
}

/** Reads the output of `plan -json` and `apply -json`. Only chosen fields are kept: others hold values, even states. */
export function readMessages({ stdout, stderr }: Pick<Exit, 'stdout' | 'stderr'>): Transcript {
  const transcript: Transcript = {
    progress: [],
    warnings: [],
    errors: [],
    operations: [],
    lostObjects: false,
    applyFinished: false,
  }
  const plain: string[] = []
  for (const line of stdout.split('\n')) {
    const message = parseJsonOrUndefined(line)
    const type = textAt(message, 'type')
    // An id can be a secret that nothing has marked yet, such as a new random string. Without one, a name is shown.
    const text = textAt(message, '@message')?.replace(/ \[(id|name|tags\.Name)=.*\]/s, '') ?? ''
    const stage = STAGES.get(type ?? '')
    if (stage) {
      const subject = dig(message, 'hook') ?? dig(message, 'change')
      const [address = '', action = ''] = [textAt(subject, 'resource', 'addr'), textAt(subject, 'action')]
      transcript.operations.push({ address, action, stage })
    }
    if (type === undefined) {
      // A message that was cut short may hold anything.
      if (!line.startsWith('{"@')) plain.push(line)
    } else if (type === 'diagnostic') {
      const list = textAt(message, '@level') === 'error' ? transcript.errors : transcript.warnings
      list.push(describe(dig(message, 'diagnostic')))
    } else if (type === 'resource_drift' && textAt(message, 'change', 'action') === 'delete') {
      // Other drift is mostly a provider respelling a value. What matters of it shows in the plan.
      transcript.lostObjects = true
      transcript.progress.push(text)
    } else if (type === 'change_summary' && textAt(message, 'changes', 'operation') !== 'plan') {
      transcript.applyFinished = true
      transcript.progress.push(text)
    } else if (/^(apply_(start|complete|errored)|provision_)/.test(type)) transcript.progress.push(text)
  }
  const other = withoutStateDump(`${plain.join('\n')}\n${stderr}`).trim()
  if (other) (/Error|panic/.test(other) ? transcript.errors : transcript.warnings).push(other)
  return transcript
}

/** Terraform 1.15 reports a variable file that it cannot use, goes on without it, and exits as if all were well. */
export function reportsError({ stdout, stderr }: Pick<Exit, 'stdout' | 'stderr'>): boolean {
  return /^\{"@level": ?"error".*"type": ?"diagnostic"/m.test(stdout) || /^(│ )?Error: /m.test(printable(stderr))
}

/** When Terraform can save a state nowhere, it prints it. A dump that was cut short runs to the end. */
function withoutStateDump(text: string): string {
  return text.replace(/^\{\s*"version": \d(?:[^]*^\}|[^]*)/m, '(the state is not shown)')
}

function describe(diagnostic: unknown): string {
  const severity = textAt(diagnostic, 'severity') === 'error' ? 'Error' : 'Warning'
  const [address, file] = [textAt(diagnostic, 'address'), textAt(diagnostic, 'range', 'filename')]
  // The source line is left out: in a variable file it is the value itself.
  const where = [
    address && `  with ${address}`,
    file && `  on ${file} line ${String(dig(diagnostic, 'range', 'start', 'line'))}`,
  ]
  return [`${severity}: ${textAt(diagnostic, 'summary')}`, ...where, withoutValues(textAt(diagnostic, 'detail') ?? '')]
    .filter(Boolean)
    .join('\n')
}

/** Terraform quotes a faulty line or word, which in a variable or backend file is the value itself. */
export function withoutValues(text: string): string {
  return text
    .replace(/^( +on (?!.*\.(?:tf|tofu) line).* line \d+.*:\n)(?: +\d+:.*\n?)+/gm, '$1')
    .replace(/"[^"\n]*"(?= is not a valid JSON keyword)/g, 'A word')
}
