import { code } from '../../../common/words.js'
import type { Risk } from '../../finding.js'

/** For a pull request whose base is neither the default branch nor known to require a review. */
export function unreviewedBase(branch: string, defaultBranch: string, isKnown: boolean): Risk {
  const describe: Risk['describe'] = () => ({
    headline: `This pull request goes into ${code(branch)}, whose code nobody may have reviewed.`,
    detail: `${isKnown ? 'No rule of that branch requires an approving review' : 'GitHub did not say whether that branch requires a review'}. An apply runs all of it, provisioners and hooks too, and the diff shows none of it.`,
    fix: `Change the base to ${code(defaultBranch)}, or have the branch's rules require an approval.`,
  })
  return { rule: 'unreviewed-base', addresses: [], about: branch, describe }
}
