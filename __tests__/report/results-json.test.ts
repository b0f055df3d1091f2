import { describe, expect, it } from '@jest/globals'
import { countChanges } from '../../src/plan/counts.js'
import { resultsJson } from '../../src/report/results-json.js'
import { failed, finding, removed } from '../approval/fixtures.js'
import { withText } from './fixtures.js'

describe('resultsJson', () => {
  it('holds the documented fields, and no plan text or fingerprint', () => {
    const findings = [finding('missing-moved-block', 'a', { snippet: 'moved {}' })]
    const results = [withText('a', '+ value', { findings }), failed('b'), removed('old')]
    const addresses = ['aws_sqs_queue.jobs']
    expect(JSON.parse(resultsJson('3f9a', results))).toEqual({
      version: 1,
      planId: '3f9a',
      locations: [
        {
          id: 'a',
          status: 'changes',
          counts: { create: 1, update: 0, replace: 0, delete: 0, import: 0, move: 0, forget: 0, outputs: 0 },
        },
        { id: 'b', status: 'failed', counts: countChanges(), error: failed('b').error },
      ],
      findings: [
        {
          rule: 'location-removed',
          level: 'blocking',
          location: 'old',
          addresses,
          message: '`old` is at risk. This is why.',
          fix: 'Do this instead.',
        },
        {
          rule: 'missing-moved-block',
          level: 'warning',
          location: 'a',
          addresses,
          message: '`a` is at risk. This is why.',
          fix: 'Do this instead.\nmoved {}',
        },
      ],
    })
  })
})
