import { messageOf } from '../../common/errors.js'
import { type Outcome, rolloutFailure } from '../../engine/index.js'
import { getPullRequest, type PullRequest } from '../../github/pull-requests.js'
import type { Planned, PlanRecord } from '../../results/record.js'
import { progressText, type Progress, withRollout } from '../../rollout/progress.js'
import { routeOf, updateBadges, updateRecord } from './publish.js'
import { bestEffort, type WorkflowStep } from '../workflow-step.js'

const WRITE_EVERY_MS = 30_000

/** Keeps the comment up with a rollout. An apply never waits for it, so GitHub's troubles cannot interrupt one. */
export class ProgressComment {
  private writing: Promise<unknown> = Promise.resolve()
  private timer?: NodeJS.Timeout
  private nextWriteAt = 0
  private announcing?: Promise<string | undefined>

  /** `reviewed` is the record that passed the gates. */
  constructor(
    private readonly step: WorkflowStep,
    private readonly pull: PullRequest,
    private readonly reviewed: PlanRecord,
  ) {}

  /** Says that the rollout has begun. Returns why it must not, if GitHub does not store that. */
  announce(): Promise<string | undefined> {
    const begun = (stored?: PlanRecord): PlanRecord => this.merge(stored, { marks: {}, isRunning: true })
    return (this.announcing ??= updateRecord(this.step, this.pull, begun, { isRollingOut: true }).then(
      () => undefined,
      () => 'It stopped, because a replacement starts only once the plan comment says so.',
    ))
  }

  show(progress: Progress): void {
    const merge = (stored?: PlanRecord): PlanRecord => this.merge(stored, progress)
    const write = (): void => {
      this.nextWriteAt = Date.now() + WRITE_EVERY_MS
      this.timer = undefined
      this.writing = this.writing.then(() =>
        bestEffort(this.step, updateRecord(this.step, this.pull, merge, { isRollingOut: true })),
      )
    }
    this.timer ??= setTimeout(write, Math.max(0, this.nextWriteAt - Date.now()))
  }

  /** `remaining` holds fresh plans for what was not applied. */
  async finish(progress: Progress, remaining?: Planned): Promise<Omit<Outcome, 'results'>> {
    clearTimeout(this.timer)
    await this.writing
    const failure = rolloutFailure(progress, remaining?.results)
    const merge = (stored?: PlanRecord): PlanRecord => this.merge(stored, progress, remaining)
    const outcome = { record: merge(), route: routeOf(this.step, this.pull), progress, failure }
    try {
      const published = await updateRecord(this.step, this.pull, merge)
      const pull = (await bestEffort(this.step, getPullRequest(this.step.api, this.pull.number))) ?? this.pull
      await updateBadges(this.step, pull, published.record)
      return published.record.head === this.reviewed.head
        ? { ...outcome, ...published }
        : { ...outcome, url: published.url }
    } catch (error) {
      const publishingError = `The plan comment does not show this yet; asking again brings it up to date. ${messageOf(error)}`
      return { ...outcome, publishingError, failure: `${progressText(progress)} ${publishingError}` }
    }
  }

  private merge(stored: PlanRecord | undefined, progress: Progress, remaining?: Planned): PlanRecord {
    return withRollout(stored, { reviewed: this.reviewed, progress, remaining })
  }
}
