import { parseJsonOrUndefined } from '../../src/common/json.js'

/** One line of `act --json`. */
interface Entry {
  msg: string
  jobID?: string
  jobResult?: 'success' | 'failure'
  command?: string
  name?: string
  arg?: string
  content?: string
}

export interface WorkflowLog {
  log: string
  /** How each job ended, by its id. A skipped job is left out, and a matrix fails if one of its legs does. */
  jobs: Record<string, 'success' | 'failure'>
  /** The outputs of all steps. Of two with one name, the later wins. */
  outputs: Record<string, string>
  summary: string
}

export function readLog(text: string): WorkflowLog {
  const read: WorkflowLog = { log: '', jobs: {}, outputs: {}, summary: '' }
  for (const line of text.split('\n').filter(Boolean)) {
    const entry = (parseJsonOrUndefined(line) ?? { msg: line }) as Entry
    const { jobID: job = 'act', jobResult, command, name = '', arg = '', content = '' } = entry
    read.log += `[${job}] ${entry.msg.trimEnd()}\n`
    if (jobResult && read.jobs[job] !== 'failure') read.jobs[job] = jobResult
    if (command === 'set-output') read.outputs[name] = arg
    if (command === 'summary') read.summary += content
  }
  return read
}
