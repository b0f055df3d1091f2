import { expect, it } from '@jest/globals'
import { withoutVolatile } from '../../src/plan/drift.js'
import { hasChanges } from '../../src/plan/plan.js'
import { create, planOf, update } from './builder.js'

const QUEUE = 'aws_sqs_queue.jobs'
const renewed = update(QUEUE, { token: 'old', name: 'a' }, { token: 'new', name: 'a' })
const output = (after) => ({ output_changes: { it: { actions: ['update'], before: 'old', after } } })

it.each([
  ['a volatile attribute', [renewed], {}, false],
  [
    'a volatile tag that is new',
    [update(QUEUE, { tags: null }, { tags: { at: '1' }, tags_all: { at: '1' } })],
    {},
    false,
  ],
  ['an output of that value', [renewed], output('new'), false],
  ['another output', [renewed], output('other'), true],
  ['another attribute beside it', [update(QUEUE, { token: 'old', name: 'a' }, { token: 'new', name: 'b' })], {}, true],
  ['an object that is missing', [create(QUEUE, { token: 'new' })], {}, true],
])('%s', (_, changes, more, drifts) => {
  expect(hasChanges(withoutVolatile(planOf(changes, more), ['token', 'tags.at']))).toBe(drifts)
  expect(hasChanges(withoutVolatile(planOf(changes, more), []))).toBe(true)
})
