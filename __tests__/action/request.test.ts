import { describe, expect, it } from '@jest/globals'
import type { RunEvent } from '../../src/github/event.js'
import { requestOf } from '../../src/action/request.js'

type Given = Parameters<typeof requestOf>[0]

const event = (name: string, more: Partial<RunEvent> = {}): RunEvent => ({ name, ...more }) as RunEvent
const comment = (body: string): RunEvent =>
  event('issue_comment', { pullRequest: 7, comment: { id: 1, body, author: 'ann', createdAt: 1 } })

describe('requestOf', () => {
  it.each(['pull_request', 'pull_request_review', 'push', 'workflow_dispatch', 'merge_group'])(
    'never applies unasked on %s',
    (name) => {
      expect(requestOf({ command: 'auto', planId: '3f9a12c4' }, event(name))?.verb).toBe('plan')
    },
  )

  it('checks drift on a schedule, unless the step says otherwise', () => {
    expect(requestOf({ command: 'auto' }, event('schedule'))?.verb).toBe('drift')
    expect(requestOf({ command: 'matrix' }, event('schedule'))?.verb).toBe('matrix')
  })

  it('takes the pull request and the ids from the inputs', () => {
    const inputs = { pullRequest: 9, planId: 'aa', acceptRisks: 'bb' }
    expect(requestOf({ command: 'apply', ...inputs }, event('pull_request', { pullRequest: 7 }))).toEqual({
      verb: 'apply',
      selectors: [],
      ...inputs,
    })
  })

  it.each<[Given['command'], (string | undefined)[]]>([
    ['auto', ['plan', 'apply', 'accept', 'help', 'help']],
    ['plan', ['plan', undefined, undefined, 'help', 'help']],
    ['apply', [undefined, 'apply', 'accept', undefined, undefined]],
    ['matrix', ['matrix', undefined, undefined, undefined, undefined]],
    ['report', ['report', undefined, undefined, undefined, undefined]],
    ['drift', [undefined, undefined, undefined, undefined, undefined]],
  ])('lets a step with the command %s obey only its own comments', (command, verbs) => {
    const asked = ['plan', 'apply', 'accept 3f9a12c4', 'help', 'aply']
    expect(asked.map((words) => requestOf({ command }, comment(`/terraform ${words}`))?.verb)).toEqual(verbs)
  })

  it('lets a shard only plan', () => {
    const inputs: Given = { command: 'auto', shard: 1 }
    expect(['plan', 'apply', 'help'].map((verb) => requestOf(inputs, comment(`/terraform ${verb}`))?.verb)).toEqual([
      'plan',
      undefined,
      undefined,
    ])
  })

  it('ignores other comments, and events without a new one', () => {
    expect(requestOf({ command: 'apply' }, comment('Looks good'))).toBeUndefined()
    expect(requestOf({ command: 'apply' }, event('issue_comment'))).toBeUndefined()
  })

  it("works on the comment's own pull request, with the comment's own ids", () => {
    const inputs: Given = { command: 'auto', pullRequest: 9, planId: 'aa', acceptRisks: 'bb' }
    expect(requestOf(inputs, comment('/terraform apply prod --accept cc --commit dd'))).toEqual({
      verb: 'apply',
      selectors: ['prod'],
      pullRequest: 7,
      planId: 'aa',
      acceptRisks: 'cc',
      commit: 'dd',
    })
  })

  it('passes a mistake on, to be answered', () => {
    expect(requestOf({ command: 'auto' }, comment('/terraform apply --force'))?.mistake).toContain('has no option')
  })
})
