import { afterEach, beforeEach, describe, expect, it, jest } from '@jest/globals'
import type { Environment } from '../../src/common/files.js'
import { ConsoleLog } from '../../src/cli/console.js'

const CLEAR = '\r\u001b[K'

/** `written` gives what was written since it was last asked. */
function logOn(isTTY: boolean, env: Environment = {}): { log: ConsoleLog; written: () => string } {
  const chunks: string[] = []
  const stream = { isTTY, columns: 40, write: (text: string) => chunks.push(text) }
  return { log: new ConsoleLog(stream as unknown as NodeJS.WriteStream, env), written: () => chunks.splice(0).join('') }
}

beforeEach(() => void jest.useFakeTimers())
afterEach(() => void jest.useRealTimers())

describe('ConsoleLog', () => {
  it.each<[string, boolean, Environment]>([
    ['a pipe', false, {}],
    ['a terminal with NO_COLOR', true, { NO_COLOR: '1' }],
    ['a dumb terminal', true, { TERM: 'dumb' }],
  ])('writes plain lines to %s', (_, isTTY, env) => {
    const { log, written } = logOn(isTTY, env)
    log.activity('Planning')
    jest.advanceTimersByTime(5000)
    log.section('dev', 'one\n\n\u001b[31mtwo')
    log.warn('careful')
    log.error('broken')
    expect(written()).toBe('Planning\ndev\n  one\n\n  two\nWarning: careful\nError: broken\n')
  })

  it.each([{}, { NO_COLOR: '' }])('uses colour on a terminal with %j', (env) => {
    const { log, written } = logOn(true, env)
    log.warn('careful')
    log.section('dev', 'plan text')
    expect(written()).toBe('\u001b[33mWarning:\u001b[0m careful\n\u001b[1mdev\u001b[0m\n')
  })

  it('keeps one live line below the others, until it is stopped', () => {
    const { log, written } = logOn(true)
    log.activity('Planning')
    jest.advanceTimersByTime(1000)
    expect(written()).toBe(`${CLEAR}Planning (0s)${CLEAR}Planning (1s)`)
    log.info('done')
    expect(written()).toBe(`${CLEAR}done\n${CLEAR}Planning (1s)`)
    log.stop()
    jest.advanceTimersByTime(5000)
    expect(written()).toBe(CLEAR)
  })

  it('fits the live line on one row', () => {
    const { log, written } = logOn(true)
    log.activity(`Planning\n${'x'.repeat(100)}`)
    expect(written().replace(CLEAR, '')).toMatch(/^.{20,39}$/)
  })

  it('prints no workflow command', () => {
    const { log, written } = logOn(false)
    log.info('::error::a')
    log.section('##[group]a', '::add-mask::b')
    expect(written()).not.toMatch(/^\s*::|##\[/m)
  })
})
