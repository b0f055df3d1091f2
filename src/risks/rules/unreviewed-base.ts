import { code } from '../../common/words.js'
import type { Risk } from '../finding.js'

/** For a pull request whose base is neither the default branch nor known to be protected. */
export function unreviewedBase(branch: string, defaultBranch: string, isKnown: boolean): Risk {
  const describe: Risk['describe'] = () => ({
    headline: `This pull request goes into ${code(branch)}, whose code nobody may have reviewed.`,
    detail: `${isKnown ? 'That branch is not protected' : 'GitHub did not say whether that branch is protected'}. An apply runs all of it, provisioners and hooks too, and the diff shows none of it.`,
    fix: `Change the base to ${code(defaultBranch)}, or protect the branch.`,
  })
  return { rule: 'unreviewed-base', addresses: [], about: branch, describe }
}
