import { code, codeList } from '../../../common/words.js'
import { allModules, blocksOf } from '../../../source/module.js'
import type { Risk } from '../../finding.js'
import type { PlacedPlan } from '../../places/placed-plan.js'
import { isConfigured } from '../../root-code.js'

export function providerInModule({ site, code: { roots } }: PlacedPlan): Risk[] {
  const owners = roots
    .flatMap((root) => allModules(root.module))
    .filter(({ path }) => path.length > 0)
    .flatMap(({ module, path }) =>
      blocksOf(module, 'provider')
        .filter(isConfigured)
        .map((block) => ({ block, address: path.map((name) => `module.${name}`).join('.') })),
    )
  if (owners.length === 0) return []
  return [
    {
      rule: 'provider-in-module',
      addresses: owners.map(({ address }) => address),
      sourceOf: (address) => owners.find((owner) => owner.address === address)?.block.source,
      describe: (addresses) => ({
        headline: `${code(site.id)} has a provider block inside ${codeList(addresses)}.`,
        detail: 'Removing such a module removes its provider too, and Terraform then cannot destroy its objects.',
        fix: 'Move the block to the root module, and pass the provider in with `providers`.',
      }),
    },
  ]
}
