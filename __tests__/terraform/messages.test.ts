import { describe, expect, it } from '@jest/globals'
import { readMessages, reportsError } from '../../src/terraform/messages.js'

const line = (type: string, text: string, more: object = {}): string =>
  JSON.stringify({ '@level': 'info', '@message': text, type, ...more })
const read = (...lines: string[]) => readMessages({ stdout: lines.join('\n'), stderr: '' })
const STATE = JSON.stringify({ version: 4, outputs: { password: { value: 'hunter2' } }, resources: [] }, null, 2)

describe('readMessages', () => {
  it('knows a finished apply from the summary of its plan', () => {
    const summary = (operation: string): string => line('change_summary', 'Done.', { changes: { operation } })
    expect(['plan', 'apply', 'destroy'].map((operation) => read(summary(operation)).applyFinished)).toEqual([
      false,
      true,
      true,
    ])
  })

  it('notices that refresh lost an object', () => {
    const drift = (action: string): string => line('resource_drift', 'Drift detected', { change: { action } })
    expect(read(drift('update'), drift('delete')).progress).toEqual(['Drift detected'])
    expect([read(drift('update')).lostObjects, read(drift('delete'), drift('update')).lostObjects]).toEqual([
      false,
      true,
    ])
  })

  it('words diagnostics without their source line', () => {
    const diagnostic = {
      severity: 'error',
      summary: 'Invalid value',
      detail: 'It must be a number.',
      address: 'aws_vpc.main',
      range: { filename: 'prod.tfvars', start: { line: 3 } },
      snippet: { code: 'password = "hunter2"' },
    }
    const warning = { '@level': 'warn', diagnostic: { severity: 'warning', summary: 'Deprecated' } }
    expect(
      read(line('diagnostic', '', { '@level': 'error', diagnostic }), line('diagnostic', '', warning)),
    ).toMatchObject({
      errors: ['Error: Invalid value\n  with aws_vpc.main\n  on prod.tfvars line 3\nIt must be a number.'],
      warnings: ['Warning: Deprecated'],
    })
  })

  it('keeps what is not JSON, such as a crash', () => {
    expect(readMessages({ stdout: 'a wrapper speaks', stderr: 'panic: nil map' }).errors).toEqual([
      'a wrapper speaks\npanic: nil map',
    ])
    expect(read('a wrapper speaks')).toMatchObject({ warnings: ['a wrapper speaks'], errors: [] })
  })

  it.each(['id', 'name', 'tags.Name'])("shows progress without an object's %s", (key) => {
    expect(
      read(line('apply_complete', `random_string.a["x"]: Creation complete [${key}=hun]\nter2]`)).progress,
    ).toEqual(['random_string.a["x"]: Creation complete'])
  })

  it.each([
    ['outputs', line('outputs', 'Outputs: 1', { outputs: { password: { value: 'hunter2' } } })],
    [
      'a message that was cut short',
      line('outputs', 'Outputs: 1', { outputs: { password: { value: 'hunter2' } } }).slice(0, -2),
    ],
    ['a state in a message', line('log', 'Emergency state dump', { state: JSON.parse(STATE) })],
    ['a printed state', STATE],
    ['a printed state that was cut short', STATE.slice(0, -5)],
  ])('keeps no value from %s', (_, output) => {
    const transcript = read('Error: Failed to persist state', output)
    expect(transcript.errors[0]).toContain('Failed to persist state')
    expect(JSON.stringify(transcript)).not.toContain('hunter2')
  })
})

it.each([
  [{ stdout: line('diagnostic', 'Error: Missing item separator', { '@level': 'error' }) }, true],
  [{ stderr: '\nError: Missing item separator\n\n  on a.tfvars line 1:' }, true],
  [{ stderr: '\u001b[31m│\u001b[0m \u001b[1mError: \u001b[0mMissing item separator' }, true],
  [{ stdout: line('diagnostic', 'Warning: Error: is deprecated', { '@level': 'warn' }) }, false],
  [{ stdout: line('provision_progress', 'a: (local-exec): Error: retrying') }, false],
  [{ stderr: '│ Warning: Unable to open CLI configuration file\nA wrapper ignored this Error: none' }, false],
])('finds an error diagnostic in %j: %s', (output, expected) => {
  expect(reportsError({ stdout: '', stderr: '', ...output })).toBe(expected)
})
