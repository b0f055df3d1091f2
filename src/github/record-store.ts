import { randomUUID } from 'node:crypto'
import { isEqual } from '../common/json.js'
import type { Comment } from '../report/comment.js'
import { type Applied, type PlanRecord, stamped } from '../results/record.js'
import { ANY_PLAN_MARKER, decodeRecord, markerFor } from '../results/record-text.js'
import { type Api, unless } from './api.js'
import {
  createComment,
  deleteComment,
  type OwnComment,
  ownComments,
  ownCommentsOnPulls,
  updateComment,
} from './comments.js'

/** What was applied is read from an edited record too, since it can only add caution. */
export interface Stored extends Applied {
  /** Absent unless it can be trusted. */
  record?: PlanRecord
  /** Another use of the action has a plan comment here. */
  hasSibling: boolean
  /** Why there is no record. */
  problem?: string
  /** The oldest is the plan comment. Others are left from runs that raced. */
  comments: OwnComment[]
  parts: OwnComment[]
}

function interpret(own: OwnComment[], key: string): Stored {
  const comments = own.filter(({ body }) => body.startsWith(markerFor(key)))
  const parts = own.filter(({ body }) => body.startsWith(markerFor(key, 'part')))
  const [comment] = comments
  const partBodies = parts.map(({ body }) => body)
  const record = comment && decodeRecord(comment.body, partBodies)
  const hasSibling = own.some((other) => other.body.startsWith(ANY_PLAN_MARKER) && !comments.includes(other))
  const { appliedStates = [], appliedHeads } = record ?? {}
  const found = { comments, parts, hasSibling, appliedStates, appliedHeads }
  const without = (problem: string): Stored => ({ ...found, problem })
  if (!comment) return without('There is no plan comment by this token.')
  if (!comment.isIntact) return without('Someone else has edited the plan comment, so its plan cannot be applied.')
  return record
    ? { ...found, record: stamped(record, comment.storedAt) }
    : without('The data that is hidden in the plan comment is damaged, or is from a later release.')
}

/** The record of one use of the action on one pull request. Read it right before each write: the last writer wins. */
export class RecordStore {
  constructor(
    private readonly api: Api,
    private readonly number: number,
    private readonly key: string,
  ) {}

  async read(): Promise<Stored> {
    return interpret(await ownComments(this.api, this.number), this.key)
  }

  async write(
    stored: Stored,
    record: PlanRecord,
    { body, parts, kept }: Comment,
  ): Promise<{ record: PlanRecord; url: string }> {
    const [existing, ...duplicates] = stored.comments
    const visible = (text: string): string => text.split('\n').slice(2).join('\n')
    if (existing && isEqual(stored.record, kept) && visible(existing.body) === visible(body))
      return { record, url: existing.url }

    // GitHub records no edit for an equal body, which would leave the other editor's name on it.
    const written = await this.put(existing, existing && !stored.record ? `${body}\n<!-- ${randomUUID()} -->` : body)
    for (const [index, part] of parts.entries()) {
      if (stored.parts[index]?.body !== part) await this.put(stored.parts[index], part)
    }
    for (const { id } of [...duplicates, ...stored.parts.slice(parts.length)])
      await unless([404], deleteComment(this.api, id))
    return { record: stamped(record, written.storedAt), url: written.url }
  }

  private async put(existing: OwnComment | undefined, body: string): Promise<OwnComment> {
    return (
      (existing && (await unless([404], updateComment(this.api, existing.id, body)))) ??
      createComment(this.api, this.number, body)
    )
  }
}

/** What is stored on each open pull request, or on the latest merged ones. */
export async function storedOnPulls(
  api: Api,
  key: string,
  state: 'OPEN' | 'MERGED',
): Promise<(Stored & { number: number })[]> {
  return (await ownCommentsOnPulls(api, state)).map(({ number, comments }) => ({ number, ...interpret(comments, key) }))
}
