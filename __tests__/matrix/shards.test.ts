import { describe, expect, it } from '@jest/globals'
import fc from 'fast-check'
import { ids } from '../../src/common/lists.js'
import { splitIntoShards } from '../../src/matrix/shards.js'
import { matrixOf, TWO_BY_TWO } from '../config/fixtures.js'
import { fleets } from './fleets.js'

describe('splitIntoShards', () => {
  it('has every location once, after the locations whose outputs it uses, and no empty shard', () => {
    fc.assert(
      fc.property(fleets, fc.integer({ min: 1, max: 30 }), ({ locations }, wanted) => {
        const shards = splitIntoShards(locations, wanted)
        expect(ids(shards.flat()).sort()).toEqual(ids(locations).sort())
        expect(shards.length).toBeLessThanOrEqual(wanted)
        for (const shard of shards) {
          const missing = shard.flatMap(({ outputsUsed }, index) =>
            outputsUsed.filter(({ location }) => !ids(shard.slice(0, index)).includes(location)),
          )
          expect([shard.length > 0, missing]).toEqual([true, []])
        }
      }),
    )
  })

  it('balances independent locations over at most 256 shards', () => {
    const { locations } = matrixOf(`regions: ${Array.from({ length: 600 }, (_, index) => `r${index}`).join()}`)
    fc.assert(
      fc.property(fc.integer({ min: 1, max: 600 }), fc.integer({ min: 1, max: 400 }), (count, wanted) => {
        const sizes = splitIntoShards(locations.slice(0, count), wanted).map((shard) => shard.length)
        expect(sizes).toHaveLength(Math.min(count, wanted, 256))
        expect(Math.max(...sizes) - Math.min(...sizes)).toBeLessThanOrEqual(1)
      }),
    )
  })

  it('parts a home from its regions unless they use its outputs', () => {
    const count = (settings: string): number =>
      splitIntoShards(matrixOf(`${TWO_BY_TWO}home: us-east-1\n${settings}`).locations, 4).length
    expect([count(''), count('vars: { a: "${home.outputs.a}" }')]).toEqual([4, 2])
  })

  it('makes no shard of nothing', () => expect(splitIntoShards([], 4)).toEqual([]))
})
