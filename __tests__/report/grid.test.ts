import { describe, expect, it } from '@jest/globals'
import fc from 'fast-check'
import { marked } from 'marked'
import { ConsoleLog } from '../../src/cli/console.js'
import { drawFleet } from '../../src/report/fleet/grid.js'
import { wavesText } from '../../src/report/fleet/waves.js'
import { whereText } from '../../src/report/fleet/where.js'
import { painter, summaryText } from '../../src/report/terminal.js'
import { withEntries } from '../../src/results/record.js'
import { changed, deferred, failed, finding, recordOf, unchanged } from '../approval/fixtures.js'
import { create, update } from '../plan/builder.js'
import { shown, times, withText } from './fixtures.js'
import { FIVE, fleet, partlyApplied, resultOf, THIRTY } from './scenes.js'

const tableIn = (text) =>
  /^\|.*(\n\|.*)*/m
    .exec(text)[0]
    .split('\n')
    .filter((line) => !line.includes(':-'))
const cellsIn = (text) => tableIn(text).map((line) => line.replace(/[|`*]/g, ' ').trim().split(/ +/).join(' '))

describe('30 locations with one odd region, half applied', () => {
  const record = partlyApplied(fleet(), 8)
  const grid = [
    FIVE.join(' '),
    'db/dev – – – – –',
    'app/dev ✓ ✓ ✓ ✓ ✓',
    'db/stage – – – – –',
    'app/stage ✓ ✓ ✓ ▸ A',
    'db/prod C C C C C',
    'app/prod A A B A A',
  ]

  it('are a grid with its key, and plans under their letters', () => {
    const text = shown(record)
    expect(cellsIn(text)).toEqual(grid)
    expect(text).toContain('Same letter, same plan · ✓ applied · ▸ under way · – no changes')
    expect(text.replace(/<\/?code>/g, '').match(/(?<=<summary>).*(?=<\/summary>)/g)).toEqual([
      'Plan A, for app except app/prod/ap-south-1: 1 to change',
      'Plan B, for app/prod/ap-south-1, where it differs from A: 1 to change',
      'Plan C, for db in prod: 1 to change',
    ])
  })

  it('start with what the odd region has more', () => {
    expect(/^- .*/m.exec(shown(record))[0]).toMatch(/api`: `memory_size` `1024` → `256`;.* in `app\/prod\/ap-south-1`$/)
  })

  it('are the same grid in a terminal', () => {
    expect(summaryText(record, painter(false)).replace(/ +/g, ' ')).toContain(grid.join('\n'))
  })
})

describe('the waves', () => {
  const baking = withEntries(partlyApplied(fleet(), 5, { status: 'skipped' }), ['app/dev/us-east-1'], () => ({
    unchecked: true,
  }))
  it.each([
    [fleet(), '(1) dev → bake 10 min → (2) stage → bake 10 min → (3) prod'],
    [baking, '(1) dev ✓ → ▸ baking 10 min → (2) stage → bake 10 min → (3) prod'],
    [
      partlyApplied(fleet(), 8),
      '(1) dev ✓ → bake 10 min → (2) stage ▸ under way, 3 of 5 applied → bake 10 min → (3) prod',
    ],
    [
      partlyApplied(fleet(), 0, { status: 'failed' }),
      '(1) dev ✗ 1 failed → bake 10 min → (2) stage → bake 10 min → (3) prod',
    ],
    [fleet(['prod']), ''],
    [
      recordOf(
        times(9, (index) => changed(`r${index + 1}`, { wave: index + 1, status: index < 5 ? 'applied' : 'changes' })),
      ),
      '3 earlier → (4) r4 ✓ → (5) r5 ✓ → (6) r6 → (7) r7 → (8) r8 → (9) r9',
    ],
  ])('are one line (%#)', (record, line) => {
    expect(wavesText(record).replaceAll('`', '')).toBe(line)
  })
})

describe('the grid', () => {
  it('has a sign for each state, and finds the regions in the ids of an earlier release', () => {
    const results = [
      withText('a/us-east-1', '+ x', { findings: [finding('destroy-data', 'a/us-east-1')] }),
      failed('a/eu-west-1'),
      deferred('b/us-east-1'),
      changed('b/eu-west-1', { status: 'skipped', paused: 'outage' }),
      unchanged('dns'),
    ]
    const text = shown(recordOf(results, { scope: [...results.map(({ id }) => id), 'c/us-east-1'] }))
    expect(cellsIn(text)).toEqual(['us-east-1 eu-west-1 no region', 'a A ! ✗', 'b … ‖', 'dns –', 'c ?'])
    expect(text).toContain('✗ failed · ! blocked · – no changes · … deferred · ‖ paused · ? not planned')
  })

  it('turns and folds for 300 locations, and keeps each of them in a closed block', () => {
    const text = shown(fleet(['dev', 'test', 'stage', 'demo', 'prod'], THIRTY))
    expect(cellsIn(text)).toEqual([
      'db/{dev,test,stage,demo} app/{dev,test,stage,demo} db/prod app/prod',
      'us-east-1 +28 more – A C A',
      'ap-south-1 – A C B',
    ])
    expect(text.split('one by one')[1].match(/ [–ABC] /g).length).toBeGreaterThanOrEqual(300)
  })

  it('gives each location its own sign, and fits the page, whatever the fleet', () => {
    const fleets = fc.tuple(
      fc.integer({ min: 1, max: 25 }),
      fc.integer({ min: 1, max: 30 }),
      fc.infiniteStream(fc.constantFrom(...'AAAAAAAB ')),
    )
    fc.assert(
      fc.property(fleets, ([stacks, regions, stream]) => {
        const ids = times(stacks, (stack) => THIRTY.slice(0, regions).map((region) => `s${stack}/${region}`)).flat()
        const letters = new Map(ids.map((id) => [id, stream.next().value]).filter(([, letter]) => letter !== ' '))
        const { grids, unfolded = grids } = drawFleet(
          [...letters.keys()].map((id) => changed(id)),
          letters,
        )
        for (const drawn of [grids, unfolded]) {
          const read = drawn.flatMap(({ columns, rows }) =>
            rows.flatMap(({ names, cells }) =>
              cells.flatMap((cell, at) =>
                cell
                  ? names.flatMap((name) =>
                      columns[at].map((column) => [
                        [name, column].sort((a) => (a[0] === 's' ? -1 : 1)).join('/'),
                        cell,
                      ]),
                    )
                  : [],
              ),
            ),
          )
          expect(new Map(read)).toEqual(letters)
          for (const { columns } of drawn) expect(columns.length).toBeLessThan(25)
        }
      }),
      { numRuns: 30 },
    )
  })

  it.each(['`', '<img src=x>', '\\|', '[a](b)', '**', '\n# x', '@octocat'])(
    'keeps %j inside code, as do edits and waves',
    (piece) => {
      const page = (text) => {
        const changes = [
          create(`aws_x.a[${JSON.stringify(text)}]`, { name: text }),
          update('aws_x.b', { tags: {} }, { tags: { [text]: text } }),
        ]
        const results = [1, 2].flatMap((wave) =>
          FIVE.map((region) => resultOf(`${text}${wave}/${region}`, changes, { wave })),
        )
        return marked.parse(shown(recordOf(results))).replace(/<code[^>]*>[^<]*<\/code>/g, '<code/>')
      }
      expect(page(`x${piece}`)).toBe(page('x'))
    },
  )
})

describe('a set of locations in words', () => {
  const all = fleet().entries
  it.each([
    [/./, 'all 30 locations'],
    [/app.(dev|stage)/, 'app in dev and stage'],
    [/eu-west-1/, 'every location in eu-west-1'],
    [/db.prod.us/, 'db/prod/us-east-1 and db/prod/us-west-2'],
    [/^(?!app.prod.ap)/, 'every location except app/prod/ap-south-1'],
    [/app|prod/, 'every location except db in dev and stage'],
    [/app.dev.us-east|db.prod.eu-west/, 'app/dev/us-east-1 and db/prod/eu-west-1'],
  ])('%s is %s', (pattern, words) => {
    const members = all.map(({ id }) => id).filter((id) => pattern.test(id))
    expect(whereText(members, all, (name) => name)).toBe(words)
  })
})

describe("a terminal's overview", () => {
  const writtenTo = (isTTY) => {
    const chunks = []
    const log = new ConsoleLog({ isTTY, columns: 40, rows: 4, write: (text) => chunks.push(text) }, {})
    log.overview(() => `one\n${'x'.repeat(50)}\nthree`)
    log.activity('Planning')
    log.stop()
    return chunks
  }

  it('fits the window, and is erased whole', () => {
    expect(writtenTo(true)).toEqual([
      `\r\u001b[Kone\n${'x'.repeat(38)}…\nPlanning (0s)`,
      `\r\u001b[K${'\u001b[A\u001b[K'.repeat(2)}`,
    ])
  })

  it('is not written to a pipe', () => {
    expect(writtenTo(false)).toEqual(['Planning\n'])
  })
})
