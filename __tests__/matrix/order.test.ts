import { describe, expect, it } from '@jest/globals'
import fc from 'fast-check'
import { ids } from '../../src/common/lists.js'
import { withOutputSources } from '../../src/matrix/order.js'
import { idsOf, locationOf, matrixOf, ONE_REGION, refusalOf, TWO_BY_TWO, TWO_REGIONS } from '../config/fixtures.js'
import { fleets } from './fleets.js'

const wavesOf = (text: string): string[] => matrixOf(text).locations.map(({ id, wave }) => `${wave} ${id}`)
const APP_ON_NET = 'stacks: { app: { needs: net }, net: }\n'

describe('rollout order', () => {
  it('puts a location in the first wave that matches, and the rest last', () => {
    expect(wavesOf(`${TWO_BY_TWO}rollout: { waves: [prod/eu-*, prod/eu-west-1, eu-*] }`)).toEqual([
      '1 prod/eu-west-1',
      '2 dev/eu-west-1',
      '3 dev/us-east-1',
      '3 prod/us-east-1',
    ])
  })

  it("starts with each account's home", () => {
    const text = `${TWO_REGIONS}accounts: { dev: , prod: { home: eu-west-1 } }`
    expect(idsOf(text)).toEqual(['dev/us-east-1', 'dev/eu-west-1', 'prod/eu-west-1', 'prod/us-east-1'])
  })

  it('makes a location wait for an upstream in a later wave', () => {
    expect(wavesOf(`regions: a b\n${APP_ON_NET}rollout: { waves: [[app, a], net] }`)).toEqual([
      '1 net/a',
      '1 app/a',
      '2 net/b',
      '2 app/b',
    ])
  })

  it('retires last, and downstream first', () => {
    const text = `regions: a\n${APP_ON_NET}retire: { net/b: destroy, app/b: destroy }\nrollout: { waves: [b] }`
    expect(wavesOf(text)).toEqual(['1 net/a', '1 app/a', '2 app/b', '2 net/b'])
  })

  it.each([
    ['[dev, prod]', ['dev', 'prod']],
    ['[prod, dev]', ['prod', 'dev']],
  ])('retires in the order of the waves %s', (waves, [first, second]) => {
    const retire = ['net/dev', 'net/prod', 'app/dev', 'app/prod'].map((cell) => `${cell}/b: destroy`)
    const text = `regions: a\naccounts: { dev: , prod: }\n${APP_ON_NET}retire: { ${retire} }\nrollout: { waves: ${waves} }`
    expect(idsOf(text).slice(4)).toEqual([`app/${first}/b`, `net/${first}/b`, `app/${second}/b`, `net/${second}/b`])
  })

  it('retires an upstream of an early wave only after what needs it', () => {
    const text = `regions: a\n${APP_ON_NET}retire: { net/b: destroy, app/b: destroy }\nrollout: { waves: [net, app] }`
    expect(idsOf(text).slice(2)).toEqual(['app/b', 'net/b'])
  })

  it('has every location once, after all that it needs', () => {
    fc.assert(
      fc.property(fleets, ({ locations, size }) => {
        const order = ids(locations)
        expect([order.length, new Set(order).size]).toEqual([size, size])
        expect(locations.filter(({ needs }, index) => needs.some((id) => order.indexOf(id) >= index))).toEqual([])
        const waves = locations.map(({ wave }) => wave)
        expect(waves).toEqual(waves.toSorted((left, right) => left - right))
      }),
    )
  })
})

describe('needs', () => {
  it.each([
    ['{ app: { needs: net }, net: }', 'app/dev/eu-west-1', ['net/dev/eu-west-1']],
    ['{ app: , net: }\nneeds: net', 'app/dev/eu-west-1', ['net/dev/eu-west-1']],
    ['{ app: { needs: net }, net: { states: per-account } }', 'app/dev/eu-west-1', ['net/dev']],
    ['{ app: { needs: net, states: per-account }, net: }', 'app/dev', ['net/dev/us-east-1', 'net/dev/eu-west-1']],
    ['{ app: { env: { A: "${stacks.net.outputs.a}" } }, net: }', 'app/prod/us-east-1', ['net/prod/us-east-1']],
  ])('of %j', (stacks, id, needs) => expect(locationOf(`${TWO_BY_TWO}stacks: ${stacks}`, id).needs).toEqual(needs))

  it.each([
    ['{ a: { needs: b }, b: { needs: a } }', 'the stacks need each other in a cycle: `a` → `b` → `a`'],
    ['{ a: { needs: a } }', 'the stacks need each other in a cycle: `a` → `a`'],
    ['{ app: { needs: netwrok }, network: }', 'there is no stack `netwrok`. Did you mean `network`?'],
    [
      '{ a: { needs: b }, b: { regions: us-east-1 us-west-2 } }',
      '`a/eu-west-1` needs `b/eu-west-1`, which is not a location of this config',
    ],
    ['{ a: { needs: b }, b: }\nretire: { b/eu-west-1: destroy }', '`a/eu-west-1` needs `b/eu-west-1`, which is being'],
    [
      '{ a: { states: per-account, vars: { v: "${stacks.b.outputs.v}" } }, b: }',
      '`${stacks.b.outputs.v}` has no value',
    ],
  ])('refuses %j once', (stacks, message) => {
    expect(refusalOf(`${TWO_REGIONS}stacks: ${stacks}`).split('\n')).toEqual([
      expect.stringContaining(`c.yml:2: ${message}`),
    ])
  })

  it('lets a location retire after its upstream has gone', () => {
    expect(idsOf(`regions: a\n${APP_ON_NET}retire: { app/b: destroy }`)).toEqual(['net/a', 'app/a', 'app/b'])
  })

  it('adds the sources of outputs to a selection, at any depth', () => {
    const uses = (stack: string): string => `vars: { v: "\${stacks.${stack}.outputs.v}" }`
    const { locations } = matrixOf(
      `${ONE_REGION}stacks: { a: , b: { ${uses('a')} }, c: , d: { needs: c, ${uses('b')} } }`,
    )
    expect(withOutputSources(locations.slice(-1), locations).map(({ stack }) => stack)).toEqual(['a', 'b', 'd'])
  })
})
