/** A problem that the user can fix. Its message gives the problem, the cause and the fix. */
export class UserError extends Error {}

/** A request that was understood and turned down. It leaves the published plan as it is. */
export class Refusal extends UserError {}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error)
}
