import { mkdirSync, rmSync } from 'node:fs'
import path from 'node:path'
import type { Environment } from '../../common/files.js'
import type { Result } from '../../results/result.js'
import { policyFailed, policyNote } from '../../risks/rules/beyond-plan/policy.js'
import type { Secrets } from '../../secrets/secrets.js'
import { inherited } from '../../terraform/environment.js'
import { CommandFailure, type Processes, shellCommand } from '../../terraform/process/process.js'
import { writePrivate } from '../../terraform/process/scratch.js'
import type { Runtime } from '../runtime.js'
import { findingsOf } from './fleet-findings.js'

export interface PolicyCase {
  planJson: string
  secrets: Secrets
  /** The hook variables. The config's `env` stays out, since it would let a pull request steer the command. */
  variables: Environment
  cwd: string
  timeoutMs?: number
}

/** Adds the verdict of the `policy` command to a result that has changes. Throws when the command gives none. */
export async function withPolicy(
  runtime: Runtime,
  processes: Processes,
  result: Result,
  { planJson, secrets, variables, cwd, timeoutMs }: PolicyCase,
): Promise<Result> {
  const { policy, scratch, env, log } = runtime
  if (policy === undefined || result.status !== 'changes') return result
  // The name is the same in every run, since a policy may print it.
  const file = path.join(scratch.path('policy'), 'plan.json')
  mkdirSync(path.dirname(file))
  writePrivate(file, planJson)
  const exit = await processes
    .run({
      ...shellCommand(policy),
      cwd,
      timeoutMs,
      env: { ...inherited(env), ...variables, TF_REGIONS_PLAN_JSON: file },
    })
    .finally(() => rmSync(file, { force: true }))
  if (exit.stoppedBy || (exit.status !== 0 && exit.status !== 1)) throw new CommandFailure('The `policy` command', exit)

  const output = secrets
    .scrub(exit.stdout.replaceAll(file, 'plan.json').replaceAll(path.dirname(file), '.'), true)
    .trim()
  if (output) log.section(`${result.id}: policy ${exit.status === 0 ? 'passed' : 'failed'}`, output)
  if (exit.status === 1)
    return {
      ...result,
      findings: [...result.findings, ...findingsOf({ runtime }, result.id, [policyFailed(result.id, output)], secrets)],
    }
  return output ? { ...result, notes: [...(result.notes ?? []), policyNote(output)] } : result
}
