import { isInside } from '../../../common/files.js'
import { code } from '../../../common/words.js'
import type { Risk } from '../../finding.js'

export type Runner = 'hosted' | 'self-hosted'

/** `stateFile` is absent for a remote backend, and `runner` outside Actions. */
export function localState(
  id: string,
  stateFile: string | undefined,
  root: string,
  runner: Runner | undefined,
): Risk[] {
  if (!runner || !stateFile || (runner === 'self-hosted' && !isInside(root, stateFile))) return []
  const describe: Risk['describe'] = () => ({
    headline: `${code(id)} keeps its state in a local file, which this job will lose.`,
    detail: `${runner === 'hosted' ? 'A hosted runner is discarded after the job' : 'The next checkout deletes it'}, and all that was applied becomes unmanaged.`,
    fix: 'Add a remote `backend` block to the root module.',
  })
  return [{ rule: 'local-state', addresses: [], describe }]
}
