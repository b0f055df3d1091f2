import { expect, it } from '@jest/globals'
import { ids } from '../../src/common/lists.js'
import { select } from '../../src/matrix/selector.js'
import { earlyRetirement } from '../../src/rollout/steps.js'
import { changed, recordOf, unchanged } from '../approval/fixtures.js'
import { matrixOf } from '../config/fixtures.js'

const { locations } = matrixOf(`
regions: [new]
stacks: { network: , app: { needs: [network] }, other: }
retire: { network/old: destroy, app/old: destroy }`)

it.each([
  ['everything', '', '', [], undefined],
  ['no retirement', '', 'app/new', [], undefined],
  ['the old region alone', '', 'old', [], '`network/new`, `app/new` and `other/new`'],
  ['the old region, once the rest stands', '', 'old', ['network/new', 'app/new', 'other/new'], undefined],
  ['a wave that another wave follows', 'app', '', [], undefined],
  ['a wave without its own successor', 'app/old', '', [], '`app/new`'],
  ['an upstream before its dependent', 'network', '', [], '`app/old`'],
  ['an upstream after its dependent', 'network', '', ['app/old'], undefined],
])('judges %s', (_, scopeSelector, selector, done, first) => {
  const scope = select(locations, [scopeSelector].filter(Boolean))
  const record = recordOf(ids(locations).map((id) => (done.includes(id) ? unchanged(id) : changed(id))))
  const refusals = earlyRetirement(
    locations,
    { scope: ids(scope), chosen: select(scope, [selector].filter(Boolean)) },
    record,
  )
  expect(refusals).toEqual(first ? [expect.stringContaining(`Plan and apply ${first} first`)] : [])
})
