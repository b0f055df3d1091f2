import { describe, expect, it } from '@jest/globals'
import type { Result } from '../../src/results/result.js'
import { driftVerdict, hasDrift, renderDriftIssue } from '../../src/report/drift-issue.js'
import { changed, deferred, failed, finding, HEAD, removed, unchanged } from '../approval/fixtures.js'
import { OPTIONS, times } from './fixtures.js'

describe('drift', () => {
  it.each<[Result, string, boolean]>([
    [unchanged('b', { findings: [finding('unpinned-providers', 'b')] }), 'none in 2 locations', false],
    [unchanged('b', { warnings: ['Warning: Deprecated'] }), 'none in 2 locations, with 1 warning', false],
    [unchanged('b', { warnings: ['Warning: Check block assertion failed'] }), 'a check fails in 1 location', true],
    [changed('b'), '1 of 2 locations drifted', true],
    [deferred('b'), '1 of 2 locations drifted', true],
    [failed('b'), '1 of 2 locations could not be checked', false],
    [removed('b'), 'no changes, but risks stand', true],
    [unchanged('b', { findings: [finding('shared-state', 'b')] }), 'no changes, but risks stand', false],
  ])('has its verdict (%#)', (result, verdict, isDrift) => {
    const results = [unchanged('a'), result]
    expect([driftVerdict(results), hasDrift(results)]).toEqual([verdict, isDrift])
  })

  it('tells changes by hand from code that was never applied', () => {
    const drift = { byHand: ['aws_vpc.main'], unapplied: ['aws_sqs_queue.jobs'] }
    const issue = renderDriftIssue([changed('a', { drift }), deferred('b'), failed('c')], HEAD, OPTIONS)
    expect(issue).toContain('### Terraform drift: 1 of 3 locations could not be checked, 2 of 3 locations drifted')
    expect(issue).toContain('Error: AccessDenied')
    expect(issue).toMatch(/#### Changed by hand\n\n.*\n\n- `a`: `aws_vpc.main`\n/)
    expect(issue).toMatch(/#### Merged and never applied\n\n.*\n\n- `a`: `aws_sqs_queue.jobs`\n/)
    expect(issue).toMatch(/#### Waiting for an upstream\n\n.*\n\n- `b`\n/)
  })

  it('says how many locations it has no room for', () => {
    const results = times(2000, (index) => changed(`l${index}`, { drift: { byHand: ['aws_vpc.main'], unapplied: [] } }))
    const issue = renderDriftIssue(results, HEAD, OPTIONS)
    expect(issue).toContain(`And ${2000 - (issue.match(/^- /gm)?.length ?? 0)} more locations`)
  })
})
