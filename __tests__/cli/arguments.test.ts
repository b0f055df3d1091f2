import { describe, expect, it } from '@jest/globals'
import { type CommandName, COMMANDS, helpText, parseArguments } from '../../src/cli/arguments.js'

const parse = (line: string) => parseArguments(line.split(' ').filter(Boolean), '1.2.3')

describe('parseArguments', () => {
  it.each([
    ['plan', { command: 'plan', flags: {} }],
    ['--json Plan --base=main', { command: 'plan', flags: { json: '', base: 'main' } }],
    ['apply —plan-id abc –json', { command: 'apply', flags: { 'plan-id': 'abc', json: '' } }],
    ['plan --locations dev --locations eu-*', { command: 'plan', flags: { locations: 'dev,eu-*' } }],
    ['plan --regions a, b, c, --json', { command: 'plan', flags: { regions: 'a,b,c,', json: '' } }],
    ['check --region a plan.json', { command: 'check', flags: { region: 'a' }, operand: 'plan.json' }],
    ['check - --region a', { command: 'check', flags: { region: 'a' }, operand: '-' }],
    ['plan -json', { command: 'plan', flags: { json: '' } }],
    [
      'exec --all -- state rm -lock=false --help',
      { command: 'exec', flags: { all: '' }, toolArguments: ['state', 'rm', '-lock=false', '--help'] },
    ],
    ['--version', '1.2.3'],
    ['-h', helpText()],
    ['help', helpText()],
    ['help apply', helpText('apply')],
    ['check --help', helpText('check')],
  ])('reads %j', (line, expected) => expect(parse(line)).toEqual(expected))

  it.each([
    ['', 'Name a command.'],
    ['aply', '`aply` is not a command. Did you mean `apply`?'],
    ['destroy', 'The commands are `locations`, `plan`'],
    ['plan --region a', '`plan` has no option `--region`. Did you mean `--regions`?'],
    ['plan --accept-risks a', '`plan` has no option `--accept-risks`.'],
    ['apply -auto-approve', '`apply` has no option `--auto-approve`.'],
    ['plan -var a=b', '`plan` has no option `--var`.'],
    ['plan --base', '`--base` needs a value, as in `--base REF`.'],
    ['plan --base --json', '`--base` needs a value'],
    ['apply --locations=', '`--locations` needs a value'],
    ['apply --locations ,', '`--locations` needs a value'],
    ['plan --changed-only=false', '`--changed-only` takes no value'],
    ['apply prod', '`prod` is not expected here.'],
    ['check a.json b.json', '`b.json` is not expected here.'],
  ])('refuses %j', (line, message) => expect(() => parse(line)).toThrow(message))
})

describe('help', () => {
  it.each(Object.keys(COMMANDS) as CommandName[])('lists %s and its options', (command) => {
    expect(helpText()).toContain(COMMANDS[command].summary)
    for (const flag of COMMANDS[command].flags) expect(helpText(command)).toContain(`  --${flag} `)
  })
})
