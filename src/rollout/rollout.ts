import { groupsOf, unique } from '../common/lists.js'
import { codeList, plural } from '../common/words.js'

export interface Step {
  id: string
  wave: number
  /** The steps that must have succeeded. For a retirement these are the ones that depend on it. */
  after: string[]
  /** `check` is for an empty plan whose health is not yet known; `wait` for one that cannot be applied in this run. */
  work: 'apply' | 'check' | 'nothing' | 'wait'
  isRetirement: boolean
}

export interface Policy {
  concurrency: number
  tolerance: { amount: number; isPercentage: boolean }
  bakeMs: number
}

/** `halt` is a failure that no tolerance covers. */
export type Verdict = 'done' | 'failed' | 'halt'
export type StepEnd = 'done' | 'failed' | 'skipped'

export interface Effects {
  /** Why the rollout must stop before the next wave, if it must. */
  lookAgain(isRetirement: boolean): Promise<string | undefined>
  /** Applies the step if it has changes, then checks its health. */
  perform(step: Step): Promise<Verdict>
  bake(milliseconds: number, wave: number): Promise<void>
  checkAfterBake(step: Step): Promise<Verdict>
  /** The steps have passed every check that this run will make. */
  settle(steps: Step[]): void
  isCancelled(): boolean
}

export interface Rollout {
  outcomes: Map<string, StepEnd>
  /** Why it stopped early. */
  stopped?: string
}

const CANCELLED = 'The run was cancelled.'
export const RETIREMENTS_WAIT = 'Retirements wait until every other location is applied.'

export function allowedFailures({ amount, isPercentage }: Policy['tolerance'], waveSize: number): number {
  return isPercentage ? Math.floor((amount * waveSize) / 100) : amount
}

/** `steps` are in rollout order. A step that is not reached counts as skipped. */
export async function rollOut(steps: Step[], policy: Policy, effects: Effects): Promise<Rollout> {
  const outcomes = new Map(
    steps.map(({ id, work }): [string, StepEnd] => [id, work === 'nothing' ? 'done' : 'skipped']),
  )
  const waves = groupsOf(withIndirectNeeds(steps), ({ wave }) => wave)

  for (const [index, wave] of waves.entries()) {
    if (!wave.some(hasWork)) continue
    const [earlier, later] = [waves.slice(0, index).flat(), waves.slice(index + 1).flat()]
    // A canary that has not run yet has proved nothing, and an old region goes only once all the new ones stand.
    if (earlier.some(({ work }) => work === 'wait')) return { outcomes }
    if (wave[0].isRetirement && earlier.some(({ id }) => outcomes.get(id) !== 'done')) {
      return { outcomes, stopped: RETIREMENTS_WAIT }
    }
    const objection = effects.isCancelled() ? CANCELLED : await effects.lookAgain(wave[0].isRetirement)
    if (objection) return { outcomes, stopped: objection }

    const run = new WaveRun(wave, outcomes, policy, effects)
    await run.each(wave.filter(hasWork), (step) => effects.perform(step))
    const performed = (): Step[] => wave.filter((step) => hasWork(step) && outcomes.get(step.id) === 'done')
    const bakes = policy.bakeMs > 0 && performed().length > 0 && later.some(hasWork)
    if (bakes && !run.stopped()) {
      await effects.bake(policy.bakeMs, wave[0].wave)
      // What was applied is checked, however its upstream's check goes.
      const applied = performed().map((step) => ({ ...step, after: [] }))
      await run.each(applied, (step) => effects.checkAfterBake(step))
    }
    const stopped = run.stopped()
    if (!bakes || !stopped) effects.settle(performed())
    if (stopped) return { outcomes, stopped }
  }
  return { outcomes }
}

const hasWork = ({ work }: Step): boolean => work === 'apply' || work === 'check'

/** A step with nothing to do counts as done from the start, so its dependents wait for what it depends on. */
function withIndirectNeeds(steps: Step[]): Step[] {
  const passedOn = new Map<string, string[]>()
  return steps.map((step) => {
    const after = unique(step.after.flatMap((id) => passedOn.get(id) ?? id))
    if (step.work === 'nothing') passedOn.set(step.id, after)
    return { ...step, after }
  })
}

class WaveRun {
  private readonly failed: string[] = []
  private isHalted = false

  constructor(
    private readonly wave: Step[],
    private readonly outcomes: Map<string, StepEnd>,
    private readonly policy: Policy,
    private readonly effects: Effects,
  ) {}

  stopped(): string | undefined {
    if (this.effects.isCancelled()) return CANCELLED
    const allowed = allowedFailures(this.policy.tolerance, this.wave.length)
    if (!this.isHalted && this.failed.length <= allowed) return undefined
    return `It stopped at ${codeList(this.failed)}${allowed > 0 && !this.isHalted ? `, as a wave tolerates ${plural(allowed, 'failure')}` : ''}.`
  }

  /** Starts steps in order as places come free. One that is running is always left to finish. */
  async each(steps: Step[], act: (step: Step) => Promise<Verdict>): Promise<void> {
    const queue = [...steps]
    const unfinished = new Set(steps.map(({ id }) => id))
    const running = new Set<Promise<void>>()
    const isReady = ({ after }: Step): boolean => !after.some((id) => unfinished.has(id))
    const isBlocked = ({ after }: Step): boolean => after.some((id) => (this.outcomes.get(id) ?? 'done') !== 'done')
    try {
      while (queue.length > 0 && !this.stopped()) {
        const next = running.size < this.policy.concurrency ? queue.findIndex(isReady) : -1
        const [step] = next < 0 ? [] : queue.splice(next, 1)
        if (!step) await Promise.race(running)
        else if (isBlocked(step)) unfinished.delete(step.id)
        else {
          const task = act(step).then((verdict) => {
            this.note(step, verdict)
            unfinished.delete(step.id)
            running.delete(task)
          })
          running.add(task)
        }
      }
      await Promise.all(running)
    } finally {
      await Promise.allSettled(running)
    }
  }

  private note({ id }: Step, verdict: Verdict): void {
    this.outcomes.set(id, verdict === 'done' ? 'done' : 'failed')
    if (verdict !== 'done') this.failed.push(id)
    this.isHalted ||= verdict === 'halt'
  }
}
