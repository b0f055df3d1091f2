import { describe, expect, it } from '@jest/globals'
import type { Location } from '../../src/matrix/location.js'
import type { Result } from '../../src/results/result.js'
import type { Step } from '../../src/rollout/rollout.js'
import { policyOf, stepsOf } from '../../src/rollout/steps.js'
import { changed, deferred, failed, unchanged } from '../approval/fixtures.js'
import { location } from './fixtures.js'

const healthCheck = { command: './smoke.sh', env: {} }

describe('stepsOf', () => {
  it.each<[string, Result, Partial<Location>, boolean, Step['work']]>([
    ['changes', changed('a'), {}, false, 'apply'],
    ['an empty plan that owes its bake', unchanged('a'), {}, true, 'check'],
    ['an empty plan that is known to be healthy', unchanged('a'), { healthCheck }, false, 'nothing'],
    ['an empty plan whose check is due', unchanged('a'), { healthCheck }, true, 'check'],
    ['an emptied retirement', unchanged('a'), { healthCheck, retire: 'destroy' }, true, 'nothing'],
    ['a deferred plan', deferred('a'), {}, false, 'wait'],
    ['a failed plan', failed('a'), {}, false, 'wait'],
    ['no plan', changed('other'), {}, false, 'wait'],
  ])('finds the work for %s', (_, plan, settings, isDue, work) => {
    expect(stepsOf([location({ id: 'a', ...settings })], [plan], () => isDue)).toMatchObject([{ id: 'a', work }])
  })

  it('turns dependencies round for retirements', () => {
    const locations = [
      location({ id: 'network/new' }),
      location({ id: 'app/new', needs: ['network/new'] }),
      location({ id: 'app/old', needs: ['network/old'], retire: 'destroy', wave: 2 }),
      location({ id: 'network/old', retire: 'destroy', wave: 2 }),
    ]
    expect(stepsOf(locations, [], () => false)).toMatchObject([
      { after: [], wave: 1, isRetirement: false },
      { after: ['network/new'] },
      { after: [], wave: 2, isRetirement: true },
      { after: ['app/old'] },
    ])
  })
})

describe('policyOf', () => {
  it('goes one at a time and tolerates nothing, unless told otherwise', () => {
    expect(policyOf()).toEqual({ concurrency: 1, tolerance: { amount: 0, isPercentage: false }, bakeMs: 0 })
    const tolerance = { amount: 10, isPercentage: true }
    expect(policyOf({ concurrency: 3, bake: 60, 'failure-tolerance': tolerance })).toEqual({
      concurrency: 3,
      tolerance,
      bakeMs: 60,
    })
  })
})
