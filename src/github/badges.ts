import { UserError } from '../common/errors.js'
import { code } from '../common/words.js'
import type { CommitStatus } from '../report/checks.js'
import { type Api, unless } from './api.js'
import type { PullRequest } from './pull-requests.js'

export async function setStatuses(api: Api, sha: string, statuses: CommitStatus[], runUrl: string): Promise<void> {
  for (const status of statuses) {
    await api.call('set the commit status', 'statuses: write', ({ rest }) =>
      rest.repos.createCommitStatus({ ...api.repo, sha, ...status, target_url: runUrl }),
    )
  }
}

/** Leaves `label` as the only one that starts with `prefix`. */
export async function setLabel(api: Api, pull: PullRequest, prefix: string, label: string | undefined): Promise<void> {
  const issue = { ...api.repo, issue_number: pull.number }
  await api.call('set the label', 'pull-requests: write', async ({ rest }) => {
    for (const name of pull.labels.filter((existing) => existing.startsWith(prefix) && existing !== label)) {
      await unless([404], rest.issues.removeLabel({ ...issue, name }))
    }
    if (!label || pull.labels.includes(label)) return
    if (await unless([403], rest.issues.addLabels({ ...issue, labels: [label] }))) return
    throw new UserError(`Create ${code(label)} once, or give the job \`issues: write\`, which creating a label takes.`)
  })
}
