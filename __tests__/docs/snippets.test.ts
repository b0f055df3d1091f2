import { spawnSync } from 'node:child_process'
import { describe, expect, test } from '@jest/globals'
import { parse } from 'yaml'
import * as z from 'zod'
import { parseCommand } from '../../src/approval/command.js'
import { parseConfig } from '../../src/config/parse.js'
import { expand } from '../../src/matrix/expand.js'
import { parseArguments } from '../../src/cli/arguments.js'
import { codeMatching, filesIn, kindOf, read, ROOT, snippets } from './pages.js'

const configs = [
  ...snippets('yaml').filter((snippet) => kindOf(snippet) === 'config'),
  ...filesIn('examples/layouts').map((name) => ({ name, text: read(`${name}/tf-regions.yml`) })),
]
const publishedSchema = z.fromJSONSchema(JSON.parse(read('tf-regions.schema.json')))

describe.each(configs)('the config in $name', ({ name, text }) => {
  test('expands to locations without a problem', () => {
    const { config, problems } = parseConfig({ name, text }, {})
    const matrix = expand(config, { folder: ROOT, env: {}, lenient: true })
    expect([...problems, ...matrix.problems, ...matrix.warnings]).toEqual([])
    expect(matrix.locations).not.toEqual([])
  })

  test('fits the JSON Schema', () => {
    expect(publishedSchema.safeParse(parse(text)).error).toBeUndefined()
  })
})

test('the JSON Schema allows keys that hold anchors, and no other unknown key', () => {
  expect(publishedSchema.safeParse({ regions: 'us-east-1', 'x-base': {}, '.base': [] }).error).toBeUndefined()
  expect(publishedSchema.safeParse({ region: 'us-east-1' }).success).toBe(false)
})

describe('terraform fmt', () => {
  const format = (args: string[], input = '') =>
    spawnSync('terraform', ['fmt', ...args], { cwd: ROOT, input, encoding: 'utf8' })

  test.each(snippets('hcl'))('leaves $name as it is', ({ text }) => {
    expect(format(['-'], text)).toMatchObject({ status: 0, stdout: text })
  })

  test('leaves the examples as they are', () => {
    expect(format(['-check', '-recursive', 'examples'])).toMatchObject({ status: 0, stdout: '' })
  })
})

test.each(codeMatching(/^\/terraform /))('$name is a comment command', ({ text }) => {
  const command = parseCommand(text.replace('PLAN_ID', '3f9a12c4').replace('[selectors]', 'prod'))
  expect(command).toHaveProperty('verb', text.split(' ')[1])
  expect(command).not.toHaveProperty('mistake')
})

test.each(codeMatching(/^tf-regions /))('$name is a command line', ({ text }) => {
  const [, ...words] = text.replace(/ +#.*/, '').split(/ +/)
  expect(parseArguments(words, '1.0.0')).toHaveProperty('command', words[0])
})

test.each(codeMatching(/^npm run /))('$name is a script', ({ text }) => {
  expect(JSON.parse(read('package.json')).scripts).toHaveProperty(text.split(' ').slice(2, 3))
})
