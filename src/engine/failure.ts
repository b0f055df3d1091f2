import { messageOf, UserError } from '../common/errors.js'
import type { Location } from '../matrix/location.js'
import { cutTo } from '../report/markdown.js'
import { explainFailure, type FailureContext } from '../risks/failures.js'
import { Secrets } from '../secrets/secrets.js'
import { ambientSecrets, execCommand, type Runtime } from './runtime.js'

/** The log has the whole message. */
const LONGEST_KEPT_ERROR = 6000

export interface Failure {
  /** For the log. */
  full: string
  error: string
  /** What it means, and the fix, where the failure is a known one. */
  notes: string[]
}

/** Scrubs before it cuts, so that no half of a secret survives. */
export function describeFailure(cause: unknown, secrets: Secrets, context: FailureContext): Failure {
  const full = secrets.scrub(textOf(cause), true)
  return { full, error: cutTo(full, LONGEST_KEPT_ERROR), notes: explainFailure(full, context) }
}

export function failureContext(
  runtime: Runtime,
  location: Pick<Location, 'id' | 'signIn'>,
  phase: 'plan' | 'apply' = 'plan',
): FailureContext {
  return {
    tool: runtime.toolName,
    command: execCommand(runtime, location),
    unlock: runtime.unlockCommand && `${runtime.unlockCommand} ${location.id}`,
    identity: location.signIn?.[phase],
    claims: runtime.oidc?.claims,
  }
}

/** An error from outside any one location, fit to show. */
export function safeMessage(runtime: Pick<Runtime, 'env' | 'secrets'>, error: unknown): string {
  return ambientSecrets(runtime, []).scrub(textOf(error))
}

function textOf(error: unknown): string {
  return error instanceof UserError ? error.message : `Unexpected error: ${messageOf(error)}. Please report it.`
}
