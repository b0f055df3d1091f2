import { expect, it } from '@jest/globals'
import fc from 'fast-check'
import { canonical, isEqual } from '../../src/common/json.js'

it('finds values equal exactly when their canonical texts are', () => {
  const values = [null, undefined, 0, '', '0', false]
  const value = fc.anything({
    key: fc.constantFrom('a', '0'),
    values: [fc.constantFrom(...values)],
    maxKeys: 2,
    maxDepth: 2,
  })
  const agrees = (left, right) => expect(isEqual(left, right)).toBe(canonical(left) === canonical(right))
  fc.assert(
    fc.property(value, value, (left, right) => {
      agrees(left, right)
      agrees(left, structuredClone(left))
    }),
    { numRuns: 2000 },
  )
})
