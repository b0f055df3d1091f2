import { describe, expect, it } from '@jest/globals'
import fc from 'fast-check'
import { withAcceptance, withEntries, withFailure } from '../../src/results/record.js'
import { countChanges } from '../../src/plan/counts.js'
import { shareable, withOwnWords } from '../../src/report/plans/shared-plans.js'
import { changed, failed, finding, HEAD, recordOf, risky, unchanged } from '../approval/fixtures.js'
import { shown, times, withText } from './fixtures.js'

const REGIONS = times(20, (index) => `eu-west-${index + 1}`)
const queue = (region: string, size = 10): string =>
  `# aws_sqs_queue.jobs will be created\n+   name = "jobs-${region}"\n+   zone = "${region}a"\n+   size = ${size}`

describe('the comment', () => {
  it('reads verdict, risks, table, plans, next step', () => {
    const record = recordOf([
      withText('eu-west-1', queue('eu-west-1'), { findings: [finding('destroy-data', 'eu-west-1')] }),
      unchanged('us-east-1'),
    ])
    const id = record.planId.slice(0, 8)
    expect(shown(record, { name: 'infra' }).split('\n')).toEqual([
      '### Terraform `infra`: 1 of 2 locations changes, 1 risk needs a decision',
      '',
      '> [!CAUTION]',
      '> **`eu-west-1` is at risk.** This is why.',
      '> ',
      '> **Fix:** Do this instead.',
      '> ',
      '> [`destroy-data`](https://example.test/docs/risks.md#destroy-data) · blocking',
      '',
      '| Order | Location | Add | Change | Replace | Destroy | Status |',
      '| --: | :-- | --: | --: | --: | --: | :-- |',
      '| 1 | `eu-west-1` | 1 |  |  |  | **blocked** |',
      '| 2 | `us-east-1` |  |  |  |  | no changes |',
      '',
      '<details><summary><code>eu-west-1</code>: 1 to add</summary>',
      '',
      '```diff',
      ...queue('eu-west-1').split('\n'),
      '```',
      '',
      '</details>',
      '',
      `Fix what blocks this, then push or comment \`/terraform plan\`. To accept the risk instead, approve, then comment \`/terraform apply --accept ${id}\`. Plan \`${id}\` at \`9c1d2e7\` · [run](https://example.test/run)`,
    ])
  })

  it('shows no older plan after a run that made none', () => {
    const text = shown(withFailure(recordOf([unchanged('a')]), HEAD, 'The config is broken.'))
    expect(text).toContain('no plan could be made ❌\n\n```text\nThe config is broken.\n```')
    expect(text).not.toContain('no changes')
  })

  it('says the same error or note once', () => {
    const noted = (id: string) => changed(id, { notes: ['Account not verified.'] })
    const text = shown(recordOf([failed('a'), failed('b'), noted('c'), noted('d')]))
    expect(text).toContain('**`a` and `b` failed.**\n> \n> ```text\n> Error: AccessDenied\n> ```')
    expect(text).toContain('- `c` and `d`: Account not verified.')
  })

  it('names what was not planned', () => {
    const text = shown(recordOf([changed('a')], { scope: ['a', 'b', 'c'], leftOut: ['c'] }))
    expect(text).toContain('Not planned at this commit: `b`.')
    expect(text).toContain('left out 1 location that this change cannot touch: `c`.')
  })

  it('gives many unchanged locations one line, and the regions of one state a row each', () => {
    const counts = { ...countChanges(), forget: 2 }
    const text = shown(
      recordOf([...REGIONS.map((id) => unchanged(id)), changed('prod', { counts, byRegion: { global: counts } })]),
    )
    expect(text).toContain('| Forget | Status |')
    expect(text).toContain('| 21 | `prod` |  |  |  |  | 2 | planned |\n|  | ↳ `global` |  |  |  |  | 2 |  |')
    expect(text).toContain('No changes in `eu-west-1`, `eu-west-2`, `eu-west-3` and 17 more.')
  })
})

it('shows a health check that is still owed after a new plan', () => {
  const record = recordOf([changed('dev', { wave: 1, status: 'applied' }), changed('prod', { wave: 2 })])
  expect(shown(record)).toContain('(1) `dev` ✓')
  const text = shown(withEntries(record, ['dev'], () => ({ unchecked: true })))
  expect(text).toContain('(1) `dev` awaiting a check')
  expect(text).toContain('Applied, but yet to pass a bake or health check: `dev`.')
})

describe('risks', () => {
  it('take a few lines for 200 orphans in 20 locations', () => {
    const orphans = (id: string) =>
      finding('orphan-in-old-region', id, { addresses: times(10, (index) => `aws_sqs_queue.q${index}`) })
    const text = shown(recordOf(REGIONS.map((id) => changed(id, { findings: [orphans(id)] }))))
    const risks = text.slice(0, text.indexOf('| Order'))
    expect(risks.split('\n').length).toBeLessThan(15)
    expect(risks).toContain('1 risk needs a decision')
    expect(risks).toContain('**Each of 20 locations is at risk.** This is why.\n')
    expect(risks).not.toContain('more finding')
  })

  it("name each location's own loss in the alert", () => {
    const losing = (id, detail) => changed(id, { findings: [finding('destroy-data', id, { detail })] })
    const text = shown(recordOf([losing('a', 'A cache is lost.'), losing('b', 'A database is lost.')]))
    expect(text).toContain('> - `b` is at risk. A database is lost.')
    expect(text).not.toContain('more finding')
  })

  it('count their locations also where the id is inside the headline', () => {
    const retired = (id: string) =>
      changed(id, { findings: [finding('retirement', id, { headline: `Retiring \`${id}\` destroys 2 objects.` })] })
    const text = shown(recordOf([retired('dev/eu-west-1'), retired('prod/eu-west-1')]))
    expect(text).toContain('**Retiring each of 2 locations destroys 2 objects.** This is why.\n')
  })

  it("are one when only each location's own names differ, with one snippet for all", () => {
    const gone = (id: string, detail = `Its state \`env:/${id}/app\` holds 2 objects.`) =>
      changed(id, { findings: [finding('location-removed', id, { detail, snippet: `retire:\n  ${id}: destroy` })] })
    const text = shown(recordOf([gone('eu-west-1'), gone('us-east-1'), gone('us-west-2', 'It holds 9.')]))
    expect(text).toContain('2 risks need a decision')
    expect(text).toContain('Its state `env:/<region>/app` holds 2 objects. In `eu-west-1` and `us-east-1`.')
    expect(text).toContain('> retire:\n>   eu-west-1: destroy\n>   us-east-1: destroy\n')
    expect(text).toContain('- `us-west-2` is at risk. It holds 9.')
  })

  it('come worst first, and an accepted one never stands in for an open one', () => {
    const allowed = finding('local-state', 'd', { level: 'warning', reason: 'a demo' })
    const record = recordOf([
      risky('a', 'destroy', 'destroy-data'),
      risky('b', 'destroy-data'),
      risky('c', 'shared-state'),
      changed('d', { findings: [allowed] }),
    ])
    const alerts = shown(withAcceptance(record, ['a'])).matchAll(/\[!(\w+)\]\n> \*\*`(\w)`[^]*? · (.*)/g)
    expect([...alerts].map((match) => match.slice(1).join(' '))).toEqual([
      'CAUTION c error',
      'CAUTION b blocking',
      'WARNING a blocking, accepted',
      'NOTE d allowed: `a demo`',
      'WARNING a warning',
    ])
  })
})

describe('shared plans', () => {
  it('make twenty regions read as one', () => {
    const text = shown(recordOf(REGIONS.map((region) => withText(region, queue(region)))))
    expect(text.match(/```diff/g)).toHaveLength(1)
    expect(text).toContain('Same plan in 20 locations: 1 to add')
    expect(text).toContain(queue('<region>'))
  })

  it('share a table row with their neighbours, unless plan, status or findings differ', () => {
    const odd = { 5: { findings: [finding('destroy', 'x')] }, 9: { status: 'applied' as const } }
    const results = REGIONS.map((region, index) => withText(region, queue(region, index === 19 ? 99 : 10), odd[index]))
    const text = shown(recordOf(results))
    expect(text.match(/^\| [\d–]+/gm)?.join(' ')).toBe('| 1–5 | 6 | 7–9 | 10 | 11–19 | 20')
    expect(text).toContain('| 7–9 | `eu-west-7` `eu-west-8` `eu-west-9` | 1 each |')
    expect(shown(recordOf(results.slice(0, 5)))).not.toContain('each')
  })

  it('show a plan that needs a new approval whole, and not as a difference from an applied one', () => {
    const record = recordOf([
      withText('eu-west-1', queue('eu-west-1'), { status: 'applied' }),
      withText('eu-west-2', queue('eu-west-2', 99)),
    ])
    expect(shown(record)).toContain('◀ differs')
    expect(shown(withEntries(record, ['eu-west-2'], () => ({ isReplanned: true })))).not.toContain('◀ differs')
  })

  it('let the odd one stand out', () => {
    const text = shown(recordOf(REGIONS.map((region, index) => withText(region, queue(region, index === 0 ? 99 : 10)))))
    expect(text).toMatch(/Same plan in 19 locations[^]*<code>eu-west-1<\/code> differs/)
    expect(text).toContain('#   not here: + size = 10\n+   size = 99  ◀ differs\n```')
    expect(text).toContain('In every location except `eu-west-1`.')
    expect(text.match(/`eu-west-7`/g)).toHaveLength(1)
  })

  it.each([
    ['a longer name', { region: 'eu-west-1' }, 'eu-west-10', { region: 'eu-west-2' }, 'eu-west-20'],
    ['part of a word', { account: 'dev' }, 'device', { account: 'prod' }, 'prodice'],
    ["another location's region", { region: 'eu-west-1' }, 'eu-west-1', { region: 'eu-west-2' }, 'eu-west-1'],
    ['a copy of the stand-in', { region: 'eu-west-1' }, 'eu-west-1', { region: 'eu-west-2' }, '\ue000'],
  ])('do not set aside %s', (_, words, text, otherWords, otherText) => {
    expect(shareable(text, words).planKey).not.toBe(shareable(otherText, otherWords).planKey)
  })

  it("lose nothing: each location's own text comes back from the shared one", () => {
    const words = { region: 'eu-west-1', account: 'a.$&', account_id: '111111111111' }
    const texts = fc
      .array(fc.oneof(fc.string(), fc.constantFrom(...Object.values(words))))
      .map((parts) => parts.join(''))
    fc.assert(
      fc.property(texts, (text) => {
        const shared = shareable(text, words)
        expect(withOwnWords(shared.planText, [changed('a', shared)])).toBe(text)
      }),
    )
  })
})
