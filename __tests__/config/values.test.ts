import { describe, expect, it } from '@jest/globals'
import fc from 'fast-check'
import { durationMs, regionCodes, splitList, splitWords, wholeNumber } from '../../src/config/values.js'
import { KNOWN_REGIONS } from '../../src/clouds/index.js'
import { idsOf, locationOf, matrixOf, ONE_REGION, refusalOf, TWO_BY_TWO } from './fixtures.js'

describe('regions', () => {
  it.each([
    'us-east-1, eu-west-1',
    'us-east-1 eu-west-1',
    'us-east-1 and eu-west-1',
    '"  us-east-1 ,, eu-west-1, "',
    '[us-east-1, eu-west-1,]',
    '["us-east-1, eu-west-1"]',
    `'["us-east-1", "eu-west-1"]'`,
    `"['us-east-1', 'eu-west-1']"`,
    '[US-EAST-1, Eu-West-1, us-east-1]',
    '\n  - us-east-1\n  -\n  - eu-west-1,',
    '|\n  - us-east-1\n  - eu-west-1',
  ])('reads %j', (list) => expect(idsOf(`regions: ${list}`)).toEqual(['us-east-1', 'eu-west-1']))

  it.each([
    ['West Europe, East US 2', ['westeurope', 'eastus2']],
    ['East US East US 2 Central US', ['eastus', 'eastus2', 'centralus']],
    ['West Europe, westeurope, WestEurope', ['westeurope']],
    ['EastUS WestEurope', ['eastus', 'westeurope']],
    ['(Europe) West Europe', ['westeurope']],
    ['Atlantis Central, West US 9', ['atlantiscentral', 'westus9']],
    ['fra1 nyc3', ['fra1', 'nyc3']],
  ])('reads the names %j', (text, expected) => expect(regionCodes([text])).toEqual(expected))

  it('gives a display name the same state wherever it is written', () => {
    const config = (west: string, east: string): string =>
      `regions: [${east}, ${west}]\nhome: ${west}\nretire: { ${east}: destroy }\ndefault-workspace: ${west}`
    expect(matrixOf(config('West Europe', 'East US'))).toEqual(matrixOf(config('westeurope', 'eastus')))
  })

  it('reads any known regions, however they are separated', () => {
    const separator = fc.constantFrom(',', ', ', ' ', '\n', ',\r\n', '\t', '\u00a0')
    fc.assert(
      fc.property(fc.shuffledSubarray(KNOWN_REGIONS, { maxLength: 6 }), separator, (regions, between) => {
        expect(regionCodes([regions.join(between).toUpperCase() + between])).toEqual(regions)
      }),
    )
  })

  it('warns of a near miss, and takes an unfamiliar code in silence', () => {
    const { locations, warnings } = matrixOf('regions: [eu-wset-1, on-premises]')
    expect(locations).toHaveLength(2)
    expect(warnings).toEqual([{ path: ['regions'], message: expect.stringContaining('Did you mean `eu-west-1`?') }])
  })

  it('warns of a near miss under `retire` too, where it would retire nothing', () => {
    expect(matrixOf('regions: [us-east-1]\nretire: { eu-wset-1: destroy, sa-east-1: keep }').warnings).toEqual([
      { path: ['retire', 'eu-wset-1'], message: expect.stringContaining('Did you mean `eu-west-1`?') },
    ])
  })

  it.each(['us–east–1', 'eu-*', '../x'])('refuses %s', (region) => {
    expect(refusalOf(`regions: [${region}]`)).toContain(`c.yml:1: \`regions\` holds \`${region}\`, which is no region`)
  })
})

describe('account ids', () => {
  const config = (id: string): string => `${ONE_REGION}accounts:\n  dev:\n    id: ${id}`

  it.each([
    ['012345678901', '012345678901'],
    ['000000000017', '000000000017'],
    ['123456789012', '123456789012'],
    ['0123-4567-8901', '012345678901'],
    ['" 0123 4567 8901 "', '012345678901'],
    ['0A1B2C3D-0000-4000-8000-00000000000F', '0a1b2c3d-0000-4000-8000-00000000000f'],
    ['my-project-1234', 'my-project-1234'],
    ['${env.DEV}', '012345678901'],
    ['""', undefined],
    ['', undefined],
  ])('reads %s', (id, expected) => {
    expect(locationOf(config(id), undefined, { env: { DEV: '0123-4567-8901' } }).accountId).toBe(expected)
  })

  it.each([
    ['${env.DEV}', '`${env.DEV}` has no value'],
    ['${region}', "An account's `id` takes no placeholder but"],
  ])('refuses %s', (id, message) => expect(refusalOf(config(id))).toContain(`c.yml:4: ${message}`))
})

describe('other values', () => {
  it.each<[string, unknown]>([
    ['1.10', '1.10'],
    ['007', '007'],
    ['12e3456', '12e3456'],
    ['12345678901234567890', '12345678901234567890'],
    ['1.5', 1.5],
    ['true', true],
    ['no', 'no'],
    ['2026-01-02', '2026-01-02'],
    ['', null],
  ])('keeps the variable %j', (written, value) => {
    expect(locationOf(`${ONE_REGION}vars:\n  a: ${written}`).vars).toEqual({ a: value })
  })

  it('takes an empty value for a missing one', () => {
    const keys = [
      'dir',
      'vars',
      'env',
      'var-files',
      'args',
      'timeout',
      'accounts',
      'stacks',
      'retire',
      'allow',
      'rollout',
    ]
    const empty = `${keys.map((key) => `${key}:\n`).join('')}workspace: ""\nhome: ""`
    expect(matrixOf(ONE_REGION + empty)).toEqual(matrixOf(ONE_REGION))
  })

  it('keeps spaces in paths, and takes backslashes', () => {
    expect(locationOf(`${ONE_REGION}dir: my infra\\app\nvar-files: a b.tfvars, c.tfvars,`)).toMatchObject({
      dir: '/repo/my infra/app',
      varFiles: ['/repo/a b.tfvars', '/repo/c.tfvars'],
    })
  })

  it('takes selectors as one text', () => {
    expect(idsOf(`${TWO_BY_TWO}exclude: dev, Prod/EU-*,`)).toEqual(['prod/us-east-1'])
    expect(splitWords('prod/West US 2 dev')).toEqual(['prod/WestUS2', 'dev'])
    expect(splitWords('prod app/us-east-1')).toEqual(['prod', 'app/us-east-1'])
    expect(splitList('["a, b", 1]')).toEqual(['a, b', '1'])
  })

  it.each([
    ['90s', 90_000],
    ['1h30m', 5_400_000],
    [' 1H 30M ', 5_400_000],
    ['1.5m', 90_000],
    ['250ms', 250],
    ['0', 0],
    ['90', undefined],
    ['-5m', undefined],
    ['1h30', undefined],
    ['1000h', undefined],
  ])('reads the duration %j as %s', (text, expected) => expect(durationMs(text)).toBe(expected))

  it('reads whole numbers from the least one up', () => {
    expect([' 1 ', undefined].map((text) => wholeNumber('It', text, 1))).toEqual([1, undefined])
    for (const text of ['0', '1.5', '1e3', 'two']) expect(() => wholeNumber('It', text, 1)).toThrow('from 1 up')
  })
})
