import { deflateRawSync } from 'node:zlib'
import { describe, expect, it } from '@jest/globals'
import fc from 'fast-check'
import { decodeRecord, encodeRecord, markerFor } from '../../src/results/record-text.js'
import { changed, finding, noise, recordOf } from '../approval/fixtures.js'

const record = recordOf([changed('a')])
const { header } = encodeRecord(record, 'infra')
const holding = (json: string): string =>
  `${markerFor('infra')}\n<!-- record:v1 ${deflateRawSync(json).toString('base64')} -->`
const text = fc.oneof(fc.string({ unit: 'binary' }), fc.constantFrom('-->', '\n', header, '__proto__'))

describe('the stored record', () => {
  it('comes back as it was, from two hidden lines that no text can end', () => {
    const result = fc
      .tuple(text, text)
      .map(([id, words]) =>
        changed(id, { error: words, findings: [finding('destroy', id, { fix: words, addresses: [] })] }),
      )
    fc.assert(
      fc.property(fc.array(result, { maxLength: 5 }), text, text, (results, name, below) => {
        const original = recordOf(results, { notes: [below] })
        const encoded = encodeRecord(original, name)
        expect(encoded.header).toMatch(/^<!-- tf-regions:plan:\w{12} -->\n<!-- record:v1 [\w+/=]+ -->\n$/)
        expect(decodeRecord(encoded.header + below, encoded.parts)).toEqual(original)
      }),
    )
  })

  it('survives the line endings of a browser', () => {
    expect(decodeRecord(header.replaceAll('\n', '\r\n'), [])).toEqual(record)
  })

  it('is not taken from a look-alike further down', () => {
    const forged = encodeRecord(recordOf([changed('forged')]), 'infra').header
    expect(decodeRecord(`${header}\n${forged}`, [])).toEqual(record)
    expect(decodeRecord(`${markerFor('infra')}\ndamaged\n${forged}`, [])).toBeUndefined()
  })

  it.each([
    ['is cut short', header.replace(/.{20} -->\n$/, ' -->\n')],
    ['has a later format', header.replace('record:v1', 'record:v2')],
    ['has a later version', holding(JSON.stringify({ ...record, version: 2 }))],
    ['lacks its entries', holding(JSON.stringify({ ...record, entries: undefined }))],
    ['is no JSON', holding('{')],
  ])('is void when it %s', (_, body) => {
    expect(decodeRecord(body, [])).toBeUndefined()
  })

  it('is never made of arbitrary text', () => {
    fc.assert(
      fc.property(fc.oneof(fc.base64String(), fc.string()), (data) => {
        expect(decodeRecord(`${markerFor('infra')}\n<!-- record:v1 ${data} -->`, [data])).toBeUndefined()
      }),
    )
  })

  it('has a marker for each use and each kind', () => {
    expect(new Set([markerFor('a'), markerFor('b'), markerFor('a', 'part'), markerFor('a', 'drift')]).size).toBe(4)
  })
})

describe('a record that overflows', () => {
  const large = recordOf([changed('a')], { notes: [noise('large', 120_000)] })
  const encoded = encodeRecord(large, 'infra')
  const [first = '', second = ''] = encoded.parts

  it('is joined from its parts in any order, among stale ones', () => {
    const stale = encodeRecord(recordOf([], { notes: [noise('stale', 50_000)] }), 'infra').parts
    expect(encoded.parts).toHaveLength(2)
    expect(decodeRecord(encoded.header, [...stale, second, first])).toEqual(large)
  })

  it('is void when a part is missing or edited', () => {
    expect(decodeRecord(encoded.header, [first])).toBeUndefined()
    expect(decodeRecord(encoded.header, [first, second.replace(/part:2 /, '$&AAAA')])).toBeUndefined()
  })
})
