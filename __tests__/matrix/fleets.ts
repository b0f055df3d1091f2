import fc from 'fast-check'
import { matrixOf } from '../config/fixtures.js'

const STACKS = ['dns', 'app', 'db', 'net']
const REGIONS = ['r1', 'r2', 'r3']

/** Valid matrices with waves, a home, and stacks that need or read the ones listed after them. */
export const fleets = fc
  .record({
    regions: fc.shuffledSubarray(REGIONS, { minLength: 1 }),
    accounts: fc.shuffledSubarray(['dev', 'prod'], { minLength: 1 }),
    hasHome: fc.boolean(),
    waves: fc.shuffledSubarray(STACKS),
    upstreams: fc.tuple(
      ...STACKS.map((_, index) => fc.tuple(fc.subarray(STACKS.slice(index + 1)), fc.subarray(STACKS.slice(index + 1)))),
    ),
  })
  .map(({ regions, accounts, hasHome, waves, upstreams }) => {
    const stacks = upstreams.map(([needs, reads], index) => [
      STACKS[index],
      { needs, vars: { inputs: reads.map((stack) => `\${stacks.${stack}.outputs.id}`) } },
    ])
    const config = {
      regions,
      home: hasHome ? regions.at(-1) : undefined,
      accounts: Object.fromEntries(accounts.map((name) => [name, {}])),
      stacks: Object.fromEntries(stacks),
      rollout: { waves },
    }
    return { ...matrixOf(JSON.stringify(config)), size: STACKS.length * accounts.length * regions.length }
  })
