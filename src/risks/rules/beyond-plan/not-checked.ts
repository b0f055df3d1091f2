import { code } from '../../../common/words.js'
import type { Risk } from '../../finding.js'

/** A safety check that should have run, and could not. */
export interface MissedCheck {
  /** What was not looked for, to follow "Could not check". */
  check: string
  /** In a program's own words, which are shown as code. */
  cause: string
  fix: string
}

export function notChecked({ check, cause, fix }: MissedCheck): Risk {
  const describe: Risk['describe'] = () => ({
    headline: `Could not check ${check}.`,
    detail: `The cause: ${code(cause.replace(/\s+/g, ' '))}.`,
    fix,
  })
  return { rule: 'not-checked', addresses: [], about: check, describe }
}
