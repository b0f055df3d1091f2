import { describe, expect, it } from '@jest/globals'
import fc from 'fast-check'
import { marked } from 'marked'
import { decodeText } from '../../src/common/decode.js'
import { matchesGlob } from '../../src/common/glob.js'
import { inert } from '../../src/common/log.js'
import { code, codeList, didYouMean, plural, printable, shorten } from '../../src/common/words.js'

describe('decodeText', () => {
  const text = '# Zürich\nregions: [eu-central-2]\n'
  const utf16 = (content: string): Buffer => Buffer.from(content, 'utf16le')

  it.each([
    ['UTF-8', Buffer.from(text)],
    ['UTF-8 with a mark', Buffer.from(`\ufeff${text}`)],
    ['UTF-16 as PowerShell writes it', utf16(`\ufeff${text}`)],
    ['UTF-16 without a mark', utf16(text)],
    ['big-endian UTF-16', utf16(`\ufeff${text}`).swap16()],
    ['big-endian UTF-16 without a mark', utf16(text).swap16()],
    ['Latin-1', Buffer.from(text, 'latin1')],
  ])('reads %s', (_, bytes) => expect(decodeText(bytes)).toBe(text))

  it.each(['', 'a'])('reads the short file %j', (short) => expect(decodeText(Buffer.from(short))).toBe(short))
})

describe('matchesGlob', () => {
  it.each([
    ['aws_s3_bucket.logs["a"]', 'aws_s3_bucket.logs["a"]', true],
    ['aws_s3_bucket.logs[0]', 'aws_s3_bucket.logs0', false],
    ['module.*.cdn', 'module.a.module.b.cdn', true],
    ['eu-west-?', 'eu-west-12', false],
    [`${'*a'.repeat(50)}b`, 'a'.repeat(5000), false],
  ])('case %#', (glob, text, expected) => expect(matchesGlob(glob, text)).toBe(expected))

  it('agrees with a regular expression', () => {
    fc.assert(
      fc.property(fc.stringMatching(/^[ab*?]{0,6}$/), fc.stringMatching(/^[ab*]{0,8}$/), (glob, text) => {
        const pattern = new RegExp(`^${glob.replaceAll('?', '.').replaceAll('*', '.*')}$`)
        expect(matchesGlob(glob, text)).toBe(pattern.test(text))
      }),
    )
  })
})

describe('words', () => {
  it('keeps any text inside one code span', () => {
    const pieces = fc.constantFrom('`', '``', '`'.repeat(90), '\n', '\r', '<b>', '@me', '\\', ' ', '*', 'a')
    fc.assert(
      fc.property(fc.array(pieces), (parts) => {
        expect(marked.Lexer.lexInline(code(parts.join(''))).map(({ type }) => type)).toEqual(['codespan'])
      }),
    )
  })

  it.each([
    [[], ''],
    [['a'], '`a`'],
    [['a', 'b', 'c'], '`a`, `b` and `c`'],
    [['a', 'b', 'c', 'd', 'e'], '`a`, `b`, `c` and 2 more'],
  ])('lists %j', (items, expected) => expect(codeList(items)).toBe(expected))

  it.each([
    ['regoins', ' Did you mean `regions`?'],
    ['STACKS', ' Did you mean `stacks`?'],
    ['production', ' Did you mean `PRODUCTION1`?'],
    ['banana', ''],
  ])('answers %s with %j', (word, expected) => {
    expect(didYouMean(word, ['regions', 'stacks', 'PRODUCTION1'])).toBe(expected)
  })

  it('counts', () => expect([0, 1, 2].map((count) => plural(count, 'risk'))).toEqual(['0 risks', '1 risk', '2 risks']))

  it('never cuts a character in half', () => {
    expect(shorten('ab😀cd', 4)).toBe('ab…')
    expect(shorten('abcd', 4)).toBe('abcd')
  })

  it('drops colours, and shows other control characters', () => {
    expect(printable('\u001b[31mred\u001b[0m\r\n\u0007\u202e\tü')).toBe('red\n\\u0007\\u202e\tü')
  })
})

describe('inert', () => {
  it.each(['::error::x', '  ::stop-commands::x', 'a\r::add-mask::x', '\u001b[0m::error::x', 'a ##[group]x', ':::a::'])(
    'disarms %j',
    (text) => expect(inert(text)).not.toMatch(/^\s*::|##\[/m),
  )

  it.each(['arn:aws:iam::1:role/a', '# aws_vpc.a[0] will be created'])('leaves %j', (text) => {
    expect(inert(text)).toBe(text)
  })
})
