import path from 'node:path'
import { describe, expect, it } from '@jest/globals'
import { LIMITS } from '../../src/common/limits.js'
import { disk } from '../../src/engine/disk.js'
import { type ConfigSource, loadConfig } from '../../src/config/load.js'
import { folderWith, ONE_REGION } from './fixtures.js'

function load(files: Record<string, string | Buffer>, source: Partial<ConfigSource> = {}) {
  const folder = folderWith(files)
  return loadConfig({ workingDirectory: folder, ...source }, disk, folder)
}

describe('a config file as people save it', () => {
  const text = '# Zürich\nregions: [us-east-1, eu-west-1]\ngenerate: |\n  one\n  two\n'
  const expected = { regions: ['us-east-1', 'eu-west-1'], generate: 'one\ntwo\n' }

  it.each<[string, string, string | Buffer]>([
    ['clean', 'yml', text],
    ['with a byte-order mark', 'yml', `\ufeff${text}`],
    ['in UTF-16 with CRLF', 'yml', Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le')],
    ['in Latin-1', 'yml', Buffer.from(text, 'latin1')],
    ['with CRLF', 'yml', text.replaceAll('\n', '\r\n')],
    ['with a leading ---', 'yml', `---\n${text}`],
    ['with a closing ...', 'yml', `${text}...\n`],
    ['as .yaml', 'yaml', text],
    ['as JSON', 'json', JSON.stringify(expected)],
    ['as JSON indented with tabs', 'json', JSON.stringify(expected, null, '\t')],
  ])('reads it %s', async (_, extension, content) => {
    const loaded = await load({ [`tf-regions.${extension}`]: content })
    expect(loaded?.config).toEqual(expected)
    expect(loaded?.problems).toEqual([])
  })

  it('counts lines alike with CRLF', async () => {
    const loaded = await load({ 'tf-regions.yml': `# a\r\n\r\n${ONE_REGION}` })
    expect(loaded?.where(['regions'])).toBe('tf-regions.yml:3')
  })
})

describe('finding the config', () => {
  it('starts paths at the folder of the file', async () => {
    const loaded = await load({ 'my infra/fleet.yml': ONE_REGION }, { config: 'my infra/fleet.yml' })
    expect(path.basename(loaded?.folder ?? '')).toBe('my infra')
    expect(loaded?.where(['regions'])).toBe('my infra/fleet.yml:1')
  })

  it('needs no file with `regions`, and blames the input', async () => {
    const loaded = await load({}, { regions: 'a-1 b-1', defaultWorkspace: 'a-1' })
    expect(loaded?.config).toEqual({ regions: ['a-1', 'b-1'], 'default-workspace': 'a-1' })
    await expect(load({}, { regions: 'a-1; b-1' })).rejects.toThrow('input `regions`: `regions` holds `a-1;`')
  })

  it.each([{}, { config: 'other.yml' }, { config: 'other.yml', regions: 'us-east-1' }, { config: '.' }])(
    'finds nothing for %j',
    async (source) => expect(await load({}, source)).toBeUndefined(),
  )

  it('refuses to choose between two sources', async () => {
    await expect(load({ 'tf-regions.yml': '', 'tf-regions.yaml': '' })).rejects.toThrow(/^Both `tf-regions.yml` and/)
    await expect(load({ 'tf-regions.yml': ONE_REGION }, { regions: 'a' })).rejects.toThrow('Use one of them')
  })

  it('reads a file at the size limit, and refuses a larger one', async () => {
    const padded = (size: number) => ({ 'tf-regions.yml': `${ONE_REGION}#`.padEnd(size, '#') })
    expect((await load(padded(LIMITS.configBytes)))?.config.regions).toEqual(['us-east-1'])
    await expect(load(padded(LIMITS.configBytes + 1))).rejects.toThrow('the limit is 1 MiB')
  })
})
