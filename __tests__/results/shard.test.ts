import { describe, expect, it } from '@jest/globals'
import { ids } from '../../src/common/lists.js'
import { planIdOf, unplanned } from '../../src/results/result.js'
import { joinShards, readShard, type Shard } from '../../src/results/shard.js'

const ORDER = ['a', 'b', 'c']
const result = (id: string) => unplanned(id, `state of ${id}`, 'changes')

function shard(number: number, planned: string[], differences: Partial<Shard> = {}): Shard {
  const run = { version: 1, command: 'plan', commit: 'c0ffee', shards: 2 } as const
  const selection = { scope: [], leftOut: [], chosen: ORDER, notes: [] }
  return { ...run, ...selection, shard: number, results: planned.map(result), ...differences }
}

describe('joinShards', () => {
  const first = shard(1, ['c', 'a'])

  it("puts results in the matrix's order, and a state that left it once at the end", () => {
    const left = { ...result('old'), absent: true }
    const shards = [shard(2, ['b']), first].map((one) => ({ ...one, results: [left, ...one.results] }))
    expect(ids(joinShards(shards as [Shard, Shard], 'c0ffee', ORDER))).toEqual([...ORDER, 'old'])
  })

  it.each([
    ['different commits', [shard(2, ['b'], { commit: 'decade' })]],
    ['do not belong to one run', [shard(2, ['b'], { shards: 3 })]],
    ['do not belong to one run', [shard(2, ['b'], { chosen: ['b'] })]],
    ['do not belong to one run', [shard(2, ['b']), first]],
    ['Shard 2 of 2 is missing', []],
    ['No shard has a result for `b`', [shard(2, [])]],
  ])('refuses with "%s"', (message, others) => {
    expect(() => joinShards([first, ...others], 'c0ffee', ORDER)).toThrow(message)
  })
})

describe('readShard', () => {
  const text = JSON.stringify(shard(1, ['a']))

  it('reads what a shard wrote', () => {
    expect(readShard(text, '1.json')).toEqual(shard(1, ['a']))
  })

  it('refuses a damaged file, and a later version', () => {
    expect(() => readShard(text.slice(0, -1), '1.json')).toThrow('`1.json` is damaged')
    expect(() => readShard(text.replace('"version":1', '"version":2'), '1.json')).toThrow('later release')
  })
})

describe('the plan id', () => {
  const [a, b] = [{ ...result('a'), fingerprint: '1' }, result('b')]
  const id = planIdOf('c0ffee', [a, b])

  it('depends neither on the order nor on what was applied', () => {
    expect(planIdOf('c0ffee', [b, { ...a, status: 'applied' }])).toBe(id)
  })

  it('covers the commit, the locations, their states and their fingerprints', () => {
    const others = [[a], [{ ...a, state: 'other' }, b], [{ ...a, fingerprint: '2' }, b]]
    expect([planIdOf('decade', [a, b]), ...others.map((results) => planIdOf('c0ffee', results))]).not.toContain(id)
  })
})
