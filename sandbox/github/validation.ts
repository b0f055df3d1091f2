// What GitHub accepts in a request. It answers anything else with 422.
import * as z from 'zod'
import type { Reply } from '../loopback.js'
import { refusal } from './replies.js'

const LARGEST_BODY_BYTES = 262_144

const upTo = (longest: number): z.ZodString =>
  z.string().refine((text) => [...text].length <= longest, `is too long (maximum is ${longest} characters)`)
const filled = (text: z.ZodString): z.ZodString => text.regex(/\S/, 'cannot be blank')

/** The limit is in bytes, whatever GitHub's message says. */
const markdown = z
  .string()
  .refine((text) => Buffer.byteLength(text) <= LARGEST_BODY_BYTES, 'is too long (maximum is 65536 characters)')
const title = filled(upTo(256))

export const COMMENT = z.object({ body: filled(markdown) })

export const REACTION = z.object({
  content: z.enum(['+1', '-1', 'laugh', 'confused', 'heart', 'hooray', 'rocket', 'eyes']),
})

export const LABELS = z.object({ labels: z.array(upTo(50)) })

export const STATUS = z.object({
  state: z.enum(['error', 'failure', 'pending', 'success']),
  context: upTo(255).default('default'),
  description: upTo(140)
    .refine((text) => !/[\u{10000}-\u{10ffff}]/u.test(text), "doesn't accept 4-byte Unicode")
    .default(''),
})

export const NEW_ISSUE = z.object({ title, body: markdown.default('') })

export const ISSUE_CHANGE = z
  .object({
    title,
    body: markdown,
    state: z.enum(['open', 'closed']),
    state_reason: z.enum(['completed', 'not_planned', 'duplicate', 'reopened']).nullable(),
  })
  .partial()

export const ISSUE_FILTER = z.object({
  state: z.enum(['open', 'closed', 'all']).default('open'),
  direction: z.enum(['asc', 'desc']).default('desc'),
})

export function valid<Value>(schema: z.ZodType<Value>, input: unknown, reply: (value: Value) => Reply): Reply {
  const { success, data, error } = schema.safeParse(input)
  if (success) return reply(data)
  const faults = error.issues.map(({ path, message }) => `${path.join('.')} ${message}`)
  return refusal(422, `Validation Failed: ${faults.join(', ')}`)
}
