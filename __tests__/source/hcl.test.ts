import { describe, expect, it } from '@jest/globals'
import type { Body } from '../../src/source/module.js'
import { evaluate, evaluateBody } from '../../src/source/evaluate.js'
import { parseHcl } from '../../src/source/hcl.js'
import { parseHclJson } from '../../src/source/hcl-json.js'

const variables = { region: 'eu-west-1', zones: ['a', 'b'], names: { 'eu-west-1': 'Ireland' } }
const valueIn = ({ attributes }: Body) =>
  evaluate(attributes.value, { module: { blocks: [], children: new Map() }, variables, workspace: 'prod' })

describe('parseHcl', () => {
  it.each<[string, unknown]>([
    ['"  two  spaces "', '  two  spaces '],
    ['""', ''],
    ['"a\\"b\\n\\u00e9"', 'a"b\né'],
    ['"$${not} %%{either}"', '${not} %{either}'],
    ['1.5', 1.5],
    ['true', true],
    ['null', null],
    ['["a", /* why */ 1,\n]', ['a', 1]],
    ['{ a = 1, "b c" : [] }', { a: 1, 'b c': [] }],
    ['<<EOT\n  a\nb\nEOT', '  a\nb\n'],
    ['<<-EOT\n    a\n      b\n    EOT', 'a\n  b\n'],
    ['var.region', 'eu-west-1'],
    ['(var.region)', 'eu-west-1'],
    ['var.zones[1]', 'b'],
    ['var.zones.0', 'a'],
    ['var.names[var.region]', 'Ireland'],
    ['"${var.zones}"', ['a', 'b']],
    ['"é ${var.region} ${terraform.workspace}/x"', 'é eu-west-1 prod/x'],
    ['var.missing', undefined],
    ['var.zones[*]', undefined],
    ['lower("EU")', 'eu'],
    ['upper(var.region)', undefined],
    ['lookup(var.names, var.region, "other")', 'Ireland'],
    ['lookup(var.names, var.missing, "other")', undefined],
    ['coalesce(null, "", var.region)', 'eu-west-1'],
    ['coalesce(var.missing, "other")', undefined],
    ['coalesce(var.zones...)', undefined],
    ['try(var.zones[0], "other")', 'a'],
    ['try(var.missing, "other")', undefined],
    ['var.region == null ? "a" : var.zones[1]', 'b'],
    ['terraform.workspace != "dev" ? "a" : "b"', 'a'],
    ['var.missing == null ? "a" : "b"', undefined],
    ['1 == "1" ? "a" : "b"', undefined],
    ['!true ? "a" : "b"', undefined],
    ['true && "a" == "b" ? "a" : "b"', undefined],
    ['1 + 2', undefined],
    ['true ? "a" : "b"', 'a'],
    ['[for zone in var.zones : zone]', undefined],
    ['"a${aws_vpc.main.id}"', undefined],
    ['"%{ if true }a%{ endif }"', undefined],
    ['<<EOT\n${var.region}\nEOT', undefined],
  ])('reads %j as %j', async (expression, value) => {
    expect(valueIn(await parseHcl(`value = ${expression}\n`, 'main.tf'))).toEqual(value)
  })

  it('reads labels, nested blocks and lines, with Windows line ends too', async () => {
    const text = '# first\r\nresource "a_b" c {\r\n  inner { size = 1 }\r\n  inner {}\r\n}\r\n'
    const { blocks } = await parseHcl(text, 'main.tf')
    expect(blocks).toMatchObject([{ type: 'resource', labels: ['a_b', 'c'], source: { file: 'main.tf', line: 2 } }])
    expect(blocks.map((block) => evaluateBody(block))).toEqual([{ inner: [{ size: 1 }, {}] }])
  })

  it('sees no block in comments or heredocs', async () => {
    const text = '/* provider "a" {} */\n// provider "b" {}\nvalue = <<EOT\nprovider "c" {}\nEOT\n'
    expect((await parseHcl(text, 'main.tf')).blocks).toEqual([])
  })

  it('reads what stands before a syntax error', async () => {
    const { blocks } = await parseHcl('variable "region" {}\nresource "a" {{ = \n', 'main.tf')
    expect(blocks[0]).toMatchObject({ type: 'variable', labels: ['region'] })
  })
})

describe('parseHclJson', () => {
  it.each<[unknown, unknown]>([
    ['${var.region}', 'eu-west-1'],
    ['app/${var.region}.tfstate', 'app/eu-west-1.tfstate'],
    [{ list: ['${var.zones}', 1] }, { list: [['a', 'b'], 1] }],
    ['${lower(var.region)}', undefined],
  ])('reads %j as %j', (value, expected) => {
    expect(valueIn(parseHclJson(JSON.stringify({ value }), 'main.tf.json'))).toEqual(expected)
  })

  it('reads blocks from objects and lists, with their lines', () => {
    const json = { '//': 'generated', provider: { aws: [{}, { alias: 'east' }] }, resource: [{ a_b: { c: {} } }] }
    expect(parseHclJson(JSON.stringify(json, null, 1), 'main.tf.json').blocks).toMatchObject([
      { type: 'provider', labels: ['aws'] },
      { type: 'provider', labels: ['aws'] },
      { type: 'resource', labels: ['a_b', 'c'], source: { line: 14 } },
    ])
  })

  it('leaves invalid JSON for Terraform to report', () => {
    expect(parseHclJson('{"resource":', 'main.tf.json')).toEqual({ attributes: {}, blocks: [] })
  })
})
