import * as z from 'zod'
import type { Api } from './api.js'

const ACTOR = '{ ... on Bot { databaseId } ... on User { databaseId } }'
const COMMENTS = `pageInfo { hasNextPage endCursor } nodes { fullDatabaseId url body createdAt lastEditedAt author ${ACTOR} editor ${ACTOR} }`

const actorSchema = z.object({ databaseId: z.number().nullish() }).nullish()
const pageInfoSchema = z.object({ hasNextPage: z.boolean(), endCursor: z.string().nullish() })
const commentsSchema = z.object({
  pageInfo: pageInfoSchema,
  nodes: z.array(
    z
      .object({
        fullDatabaseId: z.coerce.number(),
        url: z.string(),
        body: z.string(),
        createdAt: z.string(),
        lastEditedAt: z.string().nullish(),
        author: actorSchema,
        editor: actorSchema,
      })
      .nullable(),
  ),
})
const viewerSchema = z.object({ databaseId: z.number() })

/** A comment that this token's identity wrote. */
export interface OwnComment {
  id: number
  url: string
  body: string
  /** When its body was last written, by GitHub's clock. */
  storedAt: number
  /** Nobody else has edited it since we wrote it. */
  isIntact: boolean
}

/** Compares ids, because logins are spelt differently from one API to the next. */
function ownOf(page: z.output<typeof commentsSchema>, viewer: number): OwnComment[] {
  return page.nodes.flatMap((node) =>
    node?.author?.databaseId === viewer
      ? {
          id: node.fullDatabaseId,
          url: node.url,
          body: node.body,
          storedAt: Date.parse(node.lastEditedAt ?? node.createdAt),
          isIntact: !node.lastEditedAt || node.editor?.databaseId === viewer,
        }
      : [],
  )
}

/** Oldest first. Only GraphQL says who edited a comment. */
export async function ownComments(api: Api, number: number, after?: string | null): Promise<OwnComment[]> {
  const { viewer, repository } = await api.query(
    "read the pull request's comments",
    `query ($owner: String!, $repo: String!, $number: Int!, $after: String) {
      viewer { databaseId }
      repository(owner: $owner, name: $repo) { pullRequest(number: $number) { comments(first: 100, after: $after) { ${COMMENTS} } } }
    }`,
    { number, after },
    z.object({ viewer: viewerSchema, repository: z.object({ pullRequest: z.object({ comments: commentsSchema }) }) }),
  )
  const page = repository.pullRequest.comments
  return [
    ...ownOf(page, viewer.databaseId),
    ...(page.pageInfo.hasNextPage ? await ownComments(api, number, page.pageInfo.endCursor) : []),
  ]
}

/** Our comments on every open pull request, or on the fifty merged ones that changed last. */
export async function ownCommentsOnPulls(
  api: Api,
  state: 'OPEN' | 'MERGED',
  after?: string | null,
): Promise<{ number: number; comments: OwnComment[] }[]> {
  // This order can change between two pages, so the open ones keep the order of their numbers.
  const order = state === 'MERGED' ? ', orderBy: { field: UPDATED_AT, direction: DESC }' : ''
  const pullSchema = z.object({ number: z.number(), comments: commentsSchema })
  const { viewer, repository } = await api.query(
    `read the ${state.toLowerCase()} pull requests`,
    `query ($owner: String!, $repo: String!, $after: String) {
      viewer { databaseId }
      repository(owner: $owner, name: $repo) {
        pullRequests(states: [${state}], first: 50, after: $after${order}) { pageInfo { hasNextPage endCursor } nodes { number comments(first: 100) { ${COMMENTS} } } }
      }
    }`,
    { after },
    z.object({
      viewer: viewerSchema,
      repository: z.object({ pullRequests: z.object({ pageInfo: pageInfoSchema, nodes: z.array(pullSchema) }) }),
    }),
  )
  const { nodes, pageInfo } = repository.pullRequests
  const found = []
  for (const { number, comments } of nodes) {
    const later = comments.pageInfo.hasNextPage ? await ownComments(api, number, comments.pageInfo.endCursor) : []
    found.push({ number, comments: [...ownOf(comments, viewer.databaseId), ...later] })
  }
  const hasMore = state === 'OPEN' && pageInfo.hasNextPage
  return [...found, ...(hasMore ? await ownCommentsOnPulls(api, state, pageInfo.endCursor) : [])]
}

export async function viewerId(api: Api): Promise<number> {
  const answer = await api.call('learn whose token this is', 'contents: read', ({ graphql }) =>
    graphql('query { viewer { databaseId } }'),
  )
  return z.object({ viewer: viewerSchema }).parse(answer).viewer.databaseId
}

const WRITE = 'pull-requests: write'

type RestComment = { id: number; html_url: string; body?: string; updated_at: string }

function asOwn({ id, html_url: url, body = '', updated_at: updatedAt }: RestComment): OwnComment {
  return { id, url, body, storedAt: Date.parse(updatedAt), isIntact: true }
}

export function createComment(api: Api, number: number, body: string): Promise<OwnComment> {
  return api.call('post the comment', WRITE, ({ rest }) =>
    api.createOnce(
      async () => asOwn((await rest.issues.createComment({ ...api.repo, issue_number: number, body })).data),
      async () => (await ownComments(api, number)).find((comment) => comment.body.trim() === body.trim()),
    ),
  )
}

export async function updateComment(api: Api, id: number, body: string): Promise<OwnComment> {
  const { data } = await api.call('update the comment', WRITE, ({ rest }) =>
    rest.issues.updateComment({ ...api.repo, comment_id: id, body }),
  )
  return asOwn(data)
}

export async function deleteComment(api: Api, id: number): Promise<void> {
  await api.call('delete a stale comment', WRITE, ({ rest }) =>
    rest.issues.deleteComment({ ...api.repo, comment_id: id }),
  )
}

export async function react(api: Api, id: number, content: 'eyes' | 'confused'): Promise<void> {
  await api.call('react to the comment', WRITE, ({ rest }) =>
    rest.reactions.createForIssueComment({ ...api.repo, comment_id: id, content }),
  )
}
