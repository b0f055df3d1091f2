import { expect, it } from '@jest/globals'
import { locationOf, ONE_REGION, refusalOf } from './fixtures.js'

it('refuses every blank, by its line', () => {
  const text = `regions:\n  - '<FILL IN: the region>'\nbackend-config:\n  key: 'app/<FILL IN: the key>'\n`
  expect(refusalOf(text, { lenient: true })).toBe('c.yml:2: fill in the region.\nc.yml:4: fill in the key.')
  expect(locationOf(`${ONE_REGION}vars: { hint: FILL IN the form }`).vars).toEqual({ hint: 'FILL IN the form' })
})
