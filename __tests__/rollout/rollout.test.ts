import { setImmediate as tick } from 'node:timers/promises'
import { describe, expect, it } from '@jest/globals'
import fc from 'fast-check'
import { ids } from '../../src/common/lists.js'
import {
  allowedFailures,
  type Effects,
  type Policy,
  rollOut,
  type Step,
  type Verdict,
} from '../../src/rollout/rollout.js'
import { policyOf } from '../../src/rollout/steps.js'

const step = (id: string, wave = 1, more: Partial<Step> = {}): Step => ({
  id,
  wave,
  after: [],
  work: 'apply',
  isRetirement: false,
  ...more,
})
const tolerating = (amount: number): Partial<Policy> => ({ tolerance: { amount, isPercentage: false } })

interface Script {
  /** By the event, as in `apply a`. */
  verdicts?: Record<string, Verdict>
  cancelAt?: string
  /** The answer to each look, in turn. */
  objections?: (string | undefined)[]
  effects?: Partial<Effects>
}

async function run(steps: Step[], policy: Partial<Policy> = {}, script: Script = {}) {
  const events: string[] = []
  const running = new Set<string>()
  const alongside = new Map<string, string[]>()
  const act = async (event: string, id: string): Promise<Verdict> => {
    events.push(event)
    alongside.set(id, [...running])
    running.add(id)
    await tick()
    running.delete(id)
    return script.verdicts?.[event] ?? 'done'
  }
  const { outcomes, stopped } = await rollOut(
    steps,
    { ...policyOf(), ...policy },
    {
      lookAgain: async () => {
        events.push('look')
        return script.objections?.shift()
      },
      perform: ({ id, work }) => act(`${work} ${id}`, id),
      checkAfterBake: ({ id }) => act(`recheck ${id}`, id),
      bake: async (milliseconds) => void events.push(`bake ${milliseconds}`),
      settle: (settled) => void events.push(...ids(settled).map((id) => `settle ${id}`)),
      isCancelled: () => events.includes(script.cancelAt ?? ''),
      ...script.effects,
    },
  )
  return { log: events.join(', '), outcomes: Object.fromEntries(outcomes), stopped, alongside }
}

describe('waves', () => {
  it('go in order, with a look before each that has work', async () => {
    const steps = [step('a'), step('b'), step('c', 2, { work: 'nothing' }), step('d', 3, { work: 'check' })]
    expect(await run(steps)).toMatchObject({
      log: 'look, apply a, apply b, settle a, settle b, look, check d, settle d',
      outcomes: { a: 'done', b: 'done', c: 'done', d: 'done' },
      stopped: undefined,
    })
  })

  it('stop when the look finds an objection', async () => {
    expect(await run([step('a'), step('b', 2)], {}, { objections: [undefined, 'A new commit.'] })).toMatchObject({
      log: 'look, apply a, settle a, look',
      outcomes: { a: 'done', b: 'skipped' },
      stopped: 'A new commit.',
    })
  })

  it('end without a failure at a deferred location, which holds back its dependents and later waves', async () => {
    const steps = [step('a', 1, { work: 'wait' }), step('b', 1, { after: ['a'] }), step('c'), step('d', 2)]
    expect(await run(steps)).toMatchObject({ log: 'look, apply c, settle c', stopped: undefined })
  })
})

describe('a bake', () => {
  const steps = [step('a'), step('b', 1, { after: ['a'] }), step('c', 2)]

  it('comes only between waves that change something, and is followed by a check', async () => {
    const sparse = [step('a', 1, { work: 'nothing' }), step('b', 2), step('c', 3), step('d', 4, { work: 'nothing' })]
    expect((await run(sparse, { bakeMs: 5 })).log).toBe(
      'look, apply b, bake 5, recheck b, settle b, look, apply c, settle c',
    )
  })

  it.each<[string, Script, string]>([
    ['a failed apply', { verdicts: { 'apply b': 'failed' } }, ''],
    ['a cancellation', { cancelAt: 'bake 5' }, ', bake 5'],
    ['a failed check', { verdicts: { 'recheck a': 'failed' } }, ', bake 5, recheck a'],
  ])('that ends in %s leaves its wave to be checked again', async (_, script, ending) => {
    expect(await run(steps, { bakeMs: 5 }, script)).toMatchObject({
      log: `look, apply a, apply b${ending}`,
      stopped: expect.any(String),
    })
  })

  it('checks a location whose upstream fails within the tolerance', async () => {
    const { log } = await run(steps, { bakeMs: 5, ...tolerating(1) }, { verdicts: { 'recheck a': 'failed' } })
    expect(log).toContain('recheck a, recheck b, settle b, look')
  })
})

describe('failures', () => {
  const steps = [step('a'), step('b'), step('c'), step('d', 2)]

  it.each<[number, Record<string, Verdict>, string, string | undefined]>([
    [0, { 'apply a': 'failed' }, 'failed skipped skipped skipped', 'It stopped at `a`.'],
    [1, { 'apply a': 'failed', 'apply d': 'failed' }, 'failed done done failed', undefined],
    [
      1,
      { 'apply a': 'failed', 'apply b': 'failed' },
      'failed failed skipped skipped',
      'It stopped at `a` and `b`, as a wave tolerates 1 failure.',
    ],
    [9, { 'apply b': 'halt' }, 'done failed skipped skipped', 'It stopped at `b`.'],
  ])('with a tolerance of %d and %j', async (amount, verdicts, outcomes, stopped) => {
    const result = await run(steps, tolerating(amount), { verdicts })
    expect([Object.values(result.outcomes).join(' '), result.stopped]).toEqual([outcomes, stopped])
  })

  it('round a percentage down', () => {
    expect([3, 4, 8].map((size) => allowedFailures({ amount: 25, isPercentage: true }, size))).toEqual([0, 1, 2])
  })

  it('skip dependents, also beyond a location that has no changes', async () => {
    const chain = [
      step('a'),
      step('b', 1, { after: ['a'], work: 'nothing' }),
      step('c', 2, { after: ['b'] }),
      step('d', 2, { after: ['unselected'] }),
    ]
    const { outcomes } = await run(chain, tolerating(1), { verdicts: { 'apply a': 'failed' } })
    expect(outcomes).toEqual({ a: 'failed', b: 'done', c: 'skipped', d: 'done' })
  })

  it('hold back retirements, even when tolerated', async () => {
    const moving = [step('new'), step('old', 2, { isRetirement: true })]
    expect((await run(moving)).outcomes.old).toBe('done')
    expect(await run(moving, tolerating(1), { verdicts: { 'apply new': 'failed' } })).toMatchObject({
      outcomes: { old: 'skipped' },
      stopped: 'Retirements wait until every other location is applied.',
    })
  })

  it('that nobody foresaw start nothing new, and surface once the running applies have ended', async () => {
    const ended: string[] = []
    const perform = async ({ id }: Step): Promise<Verdict> => {
      if (id === 'a') throw new Error('disk full')
      await tick()
      ended.push(id)
      return 'done'
    }
    await expect(run(steps, { concurrency: 2 }, { effects: { perform } })).rejects.toThrow('disk full')
    expect(ended).toEqual(['b'])
  })
})

describe('cancellation', () => {
  const steps = [step('a'), step('b'), step('c'), step('d', 2)]

  it.each([
    ['look', 'skipped skipped skipped skipped'],
    ['apply b', 'done done skipped skipped'],
    ['settle c', 'done done done skipped'],
  ])('at "%s" lets what runs finish, and starts nothing', async (cancelAt, expected) => {
    const { outcomes, stopped } = await run(steps, { concurrency: 2 }, { cancelAt })
    expect([Object.values(outcomes).join(' '), stopped]).toEqual([expected, 'The run was cancelled.'])
  })
})

describe('concurrency', () => {
  it('fills its places, and passes over a step that has to wait', async () => {
    const { alongside } = await run([step('a'), step('b', 1, { after: ['a'] }), step('c'), step('d')], {
      concurrency: 3,
    })
    expect(alongside.get('d')).toEqual(['a', 'c'])
  })

  it('never breaks its limit, a wave or a dependency, and performs nothing twice', async () => {
    const shape = fc.record({ opensWave: fc.nat(3), needs: fc.array(fc.nat(), { maxLength: 2 }), fails: fc.nat(5) })
    await fc.assert(
      fc.asyncProperty(
        fc.array(shape, { maxLength: 12 }),
        fc.integer({ min: 1, max: 4 }),
        fc.nat(2),
        async (shapes, concurrency, amount) => {
          let wave = 1
          const steps = shapes.map(({ opensWave, needs }, index) =>
            step(`s${index}`, opensWave === 0 ? ++wave : wave, {
              after: index > 0 ? needs.map((need) => `s${need % index}`) : [],
            }),
          )
          const verdicts = Object.fromEntries(
            shapes.map(({ fails }, index) => [`apply s${index}`, fails === 0 ? 'failed' : 'done'] as const),
          )
          const { log, outcomes, alongside } = await run(steps, { concurrency, ...tolerating(amount) }, { verdicts })

          expect(log.match(/apply/g) ?? []).toHaveLength(alongside.size)
          for (const { id, wave: own, after } of steps) {
            const others = alongside.get(id)
            expect(outcomes[id]).toBe(others ? verdicts[`apply ${id}`] : 'skipped')
            if (!others) continue
            expect(others.length).toBeLessThan(concurrency)
            expect(steps.filter((other) => others.includes(other.id) && other.wave !== own)).toEqual([])
            expect(after.filter((need) => outcomes[need] !== 'done' || others.includes(need))).toEqual([])
          }
          if (shapes.every(({ fails }) => fails > 0)) expect(alongside.size).toBe(steps.length)
        },
      ),
    )
  })
})
