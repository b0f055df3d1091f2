import { expect, it } from '@jest/globals'
import { defaultVersion, meets } from '../../src/terraform/versions.js'

it.each([
  ['>= 1.9', ['1.9.0', '1.10.0', '2.0.0'], ['1.8.9']],
  ['> 1.9', ['1.9.1'], ['1.9.0']],
  ['<1.10', ['1.9.9'], ['1.10.0']],
  ['<= 1.10.2', ['1.10.2'], ['1.10.3']],
  ['!= 1.10.2', ['1.10.3'], ['1.10.2']],
  ['1.11.4', ['1.11.4'], ['1.11.5']],
  ['= v1.11', ['1.11.0'], ['1.11.4']],
  ['~> 1.9', ['1.9.0', '1.15.5'], ['1.8.0', '2.0.0']],
  ['~> 1.9.2', ['1.9.2', '1.9.8'], ['1.9.1', '1.10.0']],
])('%s', (condition, allowed, refused) => {
  expect([...allowed, ...refused].filter((version) => meets(version, condition))).toEqual(allowed)
})

it.each([
  ['terraform', [], '1.15.5'],
  ['terraform', ['~> 1.11.0'], '1.11.4'],
  ['tofu', ['>= 1.6'], '1.11.5'],
  ['tofu', ['>= 1.6', '< 1.11'], '1.10.6'],
])('installs %s for %j in version %s', (name, conditions, version) => {
  expect(defaultVersion(name, conditions)).toBe(version)
})
