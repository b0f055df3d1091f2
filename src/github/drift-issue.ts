import { markerFor } from '../results/record-text.js'
import type { Api } from './api.js'
import { viewerId } from './comments.js'

export interface DriftReport {
  title: string
  body: string
  isClean: boolean
}

/** Keeps one issue for `key`: opened on drift, updated, and closed when all is clean. Returns its address. */
export async function keepDriftIssue(
  api: Api,
  key: string,
  { title, body: text, isClean }: DriftReport,
): Promise<string | undefined> {
  const marker = markerFor(key, 'drift')
  const body = `${marker}\n\n${text}`
  const viewer = await viewerId(api)
  return api.call('keep the drift issue', 'issues: write', async ({ paginate, rest }) => {
    const find = async (): Promise<{ number: number; html_url: string } | undefined> => {
      const open = await paginate(rest.issues.listForRepo, {
        ...api.repo,
        state: 'open',
        direction: 'asc',
        per_page: 100,
      })
      return open.find((issue) => !issue.pull_request && issue.user?.id === viewer && issue.body?.startsWith(marker))
    }
    const existing = await find()
    if (existing) {
      const closing = isClean ? ({ state: 'closed', state_reason: 'completed' } as const) : {}
      await rest.issues.update({ ...api.repo, issue_number: existing.number, title, body, ...closing })
      return existing.html_url
    }
    if (isClean) return undefined
    return (await api.createOnce(async () => (await rest.issues.create({ ...api.repo, title, body })).data, find))
      .html_url
  })
}
