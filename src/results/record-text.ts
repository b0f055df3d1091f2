import { deflateRawSync, inflateRawSync } from 'node:zlib'
import { digest, parseJsonOrUndefined } from '../common/json.js'
import { firstThose, uniqueBy } from '../common/lists.js'
import { countsDestroy } from '../plan/counts.js'
import { type Entry, type PlanRecord, recordSchema } from './record.js'

/** The share of the main comment that the record may take. The rest goes to further comments. */
const FIRST_CHUNK = 30_000
const FURTHER_CHUNK = 60_000
/** In characters of JSON, which compress to about a tenth. */
const ROOM_FOR_EDITS = 150_000
const LARGEST_INFLATED = 256 * 1024 * 1024

export interface EncodedRecord {
  /** The hidden first lines of the main comment. */
  header: string
  /** Whole bodies of further comments. */
  parts: string[]
}

export const ANY_PLAN_MARKER = '<!-- tf-regions:plan:'

/** `name` is digested, so no name can end the HTML comment or pass for another. */
export function markerFor(name: string, kind: 'plan' | 'part' | 'drift' = 'plan'): string {
  return `<!-- tf-regions:${kind}:${digest(name, 12)} -->`
}

export function encodeRecord(record: PlanRecord, name: string): EncodedRecord {
  const withEdits = holdersOfEdits(record.entries)
  const entries = record.entries.map((entry) => ({
    ...entry,
    edits: withEdits.has(entry) ? entry.edits : undefined,
    // A finding's text names its first objects, and its key covers them all.
    findings: entry.findings.map((finding) => ({ ...finding, addresses: [] })),
  }))
  const data = deflateRawSync(JSON.stringify({ ...record, entries })).toString('base64')
  const parts: string[] = []
  for (let at = FIRST_CHUNK; at < data.length; at += FURTHER_CHUNK) {
    const hidden = `${markerFor(name, 'part')}\n<!-- part:${parts.length + 1} ${data.slice(at, at + FURTHER_CHUNK)} -->`
    parts.push(
      `${hidden}\n<sub>tf-regions keeps part of the plan here. If this comment is edited or deleted, the plan cannot be applied.</sub>`,
    )
  }
  const digests = parts.map((part) => ` ${digest(chunkOf(part))}`).join('')
  return { header: `${markerFor(name)}\n<!-- record:v1 ${data.slice(0, FIRST_CHUNK)}${digests} -->\n`, parts }
}

/** One entry for each plan, as far as there is room. Plans that destroy something come first. */
function holdersOfEdits(entries: Entry[]): Set<Entry> {
  const withEdits = entries.filter(({ edits }) => edits)
  const firsts = uniqueBy(withEdits, ({ planKey }) => planKey)
  const inOrder = firstThose(firsts, ({ counts }) => countsDestroy(counts))
  let room = ROOM_FOR_EDITS
  return new Set(inOrder.filter(({ edits }) => room >= 0 && (room -= JSON.stringify(edits).length) >= 0))
}

function withSharedEdits(record: PlanRecord): PlanRecord {
  const edits = new Map(record.entries.filter((entry) => entry.edits).map((entry) => [entry.planKey, entry.edits]))
  const entries = record.entries.map((entry) =>
    entry.planKey && edits.has(entry.planKey) ? { ...entry, edits: edits.get(entry.planKey) } : entry,
  )
  return { ...record, entries }
}

function chunkOf(part: string): string {
  return /^.*\r?\n<!-- part:\d+ (\S+) -->/.exec(part)?.[1] ?? ''
}

/** Reads only the second line, since plan text further down can imitate it. Undefined for a damaged record. */
export function decodeRecord(body: string, parts: readonly string[]): PlanRecord | undefined {
  const [first, ...digests] = /^.*\r?\n<!-- record:v1 ([\w+/= ]+) -->/.exec(body)?.[1]?.split(' ') ?? []
  const chunks = new Map(parts.map(chunkOf).map((chunk) => [digest(chunk), chunk]))
  if (first === undefined || digests.some((expected) => !chunks.has(expected))) return undefined
  try {
    const data = Buffer.from(first + digests.map((expected) => chunks.get(expected)).join(''), 'base64')
    const json = parseJsonOrUndefined(inflateRawSync(data, { maxOutputLength: LARGEST_INFLATED }).toString())
    return withSharedEdits(recordSchema.parse(json))
  } catch {
    return undefined
  }
}
