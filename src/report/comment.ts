import type { PlanRecord } from '../results/record.js'
import { encodeRecord } from '../results/record-text.js'
import { type DocumentOptions, renderDocument } from './document.js'
import { textsToKeep } from './plans-section.js'

const COMMENT_LIMIT = 65_536
/** Left free for the marker that makes a repeated body differ. */
const SPARE = 100

export interface Comment {
  body: string
  /** Further comments that hold the rest of a large record. */
  parts: string[]
}

/** `key` names the use of the action that the comment belongs to. */
export function renderComment(record: PlanRecord, key: string, options: DocumentOptions): Comment {
  const { header, parts } = encodeRecord(
    { ...record, texts: textsToKeep(record.entries, record.texts, COMMENT_LIMIT) },
    key,
  )
  return { body: `${header}\n${renderDocument(record, options, COMMENT_LIMIT - header.length - SPARE)}`, parts }
}

export const HELP = `| Comment | What it does |
| :-- | :-- |
| \`/terraform plan [selectors]\` | Plans again, and updates the plan comment. |
| \`/terraform apply [selectors]\` | Applies the approved plan, location by location. |
| \`/terraform apply --accept PLAN_ID\` | The same, and accepts the plan's blocking findings. |
| \`/terraform accept PLAN_ID\` | Accepts them without applying. After the merge it counts as an approval. |
| \`/terraform help\` | Shows this table. |

A selector names parts of a location's id, as in \`prod\`, \`eu-*\` or \`app/us-east-1\`. For a fork's pull request, add \`--commit\` and the full SHA of the head that you read.`
