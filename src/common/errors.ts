/** A problem that the user can fix. Its message gives the problem, the cause and the fix. */
export class UserError extends Error {}

/** A request that was turned down. It leaves the published plan as it is. The front end words the remedy. */
export class Refusal extends UserError {
  constructor(
    message: string,
    readonly remedy?: 'plan',
  ) {
    super(message)
  }
}

/** For a `catch` that handles only what a user can fix. Anything else is thrown on. */
export function expected(error: unknown): UserError {
  if (error instanceof UserError) return error
  throw error
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error)
}
