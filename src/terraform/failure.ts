import { UserError } from '../common/errors.js'
import type { Exit } from './process.js'

/** A command that did not succeed. The message is the command's own output, and is not yet scrubbed. */
export class CommandFailure extends UserError {
  constructor(what: string, exit: Exit, output = `${exit.stderr.trim() || exit.stdout.trim()}`) {
    super([`${what} ${howItEnded(exit)}.`, output].filter(Boolean).join('\n\n'))
  }
}

function howItEnded({ status, stoppedBy }: Exit): string {
  if (stoppedBy === 'timeout') return 'ran into its `timeout` and was interrupted'
  if (stoppedBy === 'cancellation') return 'was interrupted, because the run was cancelled'
  return status === null ? 'was killed. If memory ran out, lower `concurrency`' : `failed with exit status ${status}`
}
