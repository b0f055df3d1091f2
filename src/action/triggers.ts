import { readdirSync, readFileSync, statSync } from 'node:fs'
import path from 'node:path'
import { parse } from 'yaml'
import { textAt } from '../common/json.js'
import { LIMITS } from '../common/limits.js'
import type { RunEvent } from '../github/event.js'
import { BY_COMMENT, BY_DISPATCH, type Triggers, triggersIn } from '../report/triggers.js'
import type { Inputs } from './inputs.js'
import type { Request } from './request.js'

/** What the workflows in the checkout react to. Where they do not say, the event that started this run does. */
export function triggersOf(event: RunEvent, inputs: Inputs, request: Request): Triggers {
  const names = ['/tf-regions@', `/${process.env.GITHUB_ACTION_REPOSITORY}@`.toLowerCase()]
  const isThisUse = (step: unknown): boolean => {
    const [uses, name] = [`/${textAt(step, 'uses')}`.toLowerCase(), textAt(step, 'with', 'name')]
    return names.some((action) => uses.includes(action)) && (name === inputs.name || name?.includes('${{') === true)
  }
  const found =
    triggersIn(workflowsIn(path.join(event.workspace, '.github/workflows')), isThisUse) ??
    (event.name === 'workflow_dispatch' ? BY_DISPATCH : BY_COMMENT)
  const isApplying = request.verb === 'apply'
  return {
    ...found,
    applyByComment: found.applyByComment || (isApplying && event.comment !== undefined),
    dispatch: found.dispatch && { ...found.dispatch, pullRequest: request.pullRequest?.toString() },
    locations: inputs.locations.join(', '),
    isApplying,
  }
}

/** Advice is not worth a failed run, so what cannot be read is passed over. */
function workflowsIn(folder: string): Record<string, unknown> {
  const orNothing = <Value>(read: () => Value): Value | undefined => {
    try {
      return read()
    } catch {
      return undefined
    }
  }
  const read = (file: string): unknown => {
    const stats = statSync(file)
    const isReadable = stats.isFile() && stats.size <= LIMITS.configBytes
    return isReadable ? parse(readFileSync(file, 'utf8'), { logLevel: 'error' }) : undefined
  }
  const files = (orNothing(() => readdirSync(folder)) ?? []).filter((name) => /\.ya?ml$/.test(name))
  return Object.fromEntries(files.map((name) => [name, orNothing(() => read(path.join(folder, name)))]))
}
