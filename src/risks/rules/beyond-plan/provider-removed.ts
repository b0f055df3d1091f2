import { code, codeList } from '../../../common/words.js'
import { LEGACY_PROVIDER } from '../../failures.js'
import type { Risk } from '../../finding.js'

export function providerRemoved(id: string, failure: string): Risk[] {
  if (!/Provider (configuration|instance) not present/.test(failure)) return []
  const sentences = failure.replace(/[\s│]+/g, ' ')
  // A provider address from Terraform 0.12 fails in the same words, and has its own explanation.
  if (LEGACY_PROVIDER.test(sentences)) return []
  const addresses = [...sentences.matchAll(/To work with (\S+)/g)].map(([, address = '']) => address)
  const describe: Risk['describe'] = (named) => ({
    headline: `${code(id)} lost a provider before the objects that it manages.`,
    detail: `Terraform needs that provider to destroy ${codeList(named) || 'them'}, so there is no plan.`,
    fix: 'Take two steps: put the provider back and apply the removal of its resources, then remove the provider. With `${provider_regions}`, `retire` does both.',
  })
  return [{ rule: 'provider-removed', addresses, describe }]
}
