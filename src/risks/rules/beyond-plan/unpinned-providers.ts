import { groupsOf, unique } from '../../../common/lists.js'
import { code, codeList } from '../../../common/words.js'
import type { Risk } from '../../finding.js'

export function withoutLockFile(id: string, providers: string[], isCommitted: boolean, tool: string): Risk[] {
  if (isCommitted || providers.length === 0) return []
  const describe: Risk['describe'] = () => ({
    headline: `${code(id)} has no committed lock file.`,
    detail: `The version of ${codeList(providers)} can change between plan and apply, and from one region to the next.`,
    fix: `Run \`${tool} providers lock -platform=linux_amd64\` in its folder, and commit \`.terraform.lock.hcl\`.`,
  })
  return [{ rule: 'unpinned-providers', addresses: [], about: 'no lock file', describe }]
}

interface Pinned {
  id: string
  stack?: string
  providerVersions?: Record<string, string>
}

/** The risks by location id: those whose version is not the commonest in their stack. */
export function mixedProviderVersions(locations: readonly Pinned[], tool: string): Map<string, Risk[]> {
  const uses = locations.flatMap(({ id, stack, providerVersions = {} }) =>
    Object.entries(providerVersions).map(([provider, version]) => ({ id, stack, provider, version })),
  )
  const risks = new Map<string, Risk[]>()
  for (const members of groupsOf(uses, ({ stack, provider }) => `${stack} ${provider}`)) {
    if (unique(members.map(({ version }) => version)).length === 1) continue
    const [commonest, ...odd] = groupsOf(members, ({ version }) => version).sort(
      (left, right) => right.length - left.length,
    )
    for (const { id, provider, version } of odd.flat()) {
      const describe: Risk['describe'] = () => ({
        headline: `${code(id)} uses ${code(provider)} ${code(version)}, but ${code(commonest?.[0].id ?? '')} uses ${code(commonest?.[0].version ?? '')}.`,
        detail: 'The same code can then behave differently from one region to the next.',
        fix: `Run \`${tool} init -upgrade\` in each folder of the stack, and commit the lock files.`,
      })
      risks.set(id, [
        ...(risks.get(id) ?? []),
        { rule: 'unpinned-providers', addresses: [], about: provider, describe },
      ])
    }
  }
  return risks
}
