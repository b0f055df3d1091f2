import { readFileSync } from 'node:fs'
import path from 'node:path'
import { buildClientSchema, graphql, type GraphQLSchema, type IntrospectionQuery } from 'graphql'
import { PROJECT } from '../files.js'
import { type Comment, type Pull, type Repository, type User } from './model.js'
import { commentUrl } from './shapes.js'

const LARGEST_PAGE = 100

let schema: GraphQLSchema | undefined

function publishedSchema(): GraphQLSchema {
  const file = path.join(PROJECT, 'node_modules/@octokit/graphql-schema/schema.json')
  return (schema ??= buildClientSchema(JSON.parse(readFileSync(file, 'utf8')) as IntrospectionQuery, {
    assumeValid: true,
  }))
}

interface Page {
  first?: number
  after?: string
}

function connection<Item>(items: Item[], { first, after }: Page, toNode: (item: Item) => object): object {
  if (!first || first > LARGEST_PAGE) throw new Error(`You must provide a \`first\` value of at most ${LARGEST_PAGE}.`)
  const end = Number(after ?? 0) + first
  return {
    nodes: items.slice(end - first, end).map(toNode),
    pageInfo: { hasNextPage: end < items.length, endCursor: String(end) },
  }
}

/** Here, unlike in REST, a bot's login has no `[bot]`. */
function actor({ id, login, type }: User): object {
  return { __typename: type, databaseId: id, login: login.replace('[bot]', '') }
}

function commentNode(comment: Comment): object {
  const lastEdit = comment.edits.at(-1)
  return {
    fullDatabaseId: String(comment.id),
    url: commentUrl(comment),
    body: comment.body,
    createdAt: comment.createdAt,
    lastEditedAt: lastEdit?.editedAt,
    author: actor(comment.author),
    editor: lastEdit && actor(lastEdit.editor),
    userContentEdits: (page: Page) =>
      connection(comment.edits, page, ({ editor, editedAt }) => ({ editor: actor(editor), editedAt })),
  }
}

/** Runs a query on GitHub's published schema, so that a field that does not exist is an error. */
export function runQuery(
  repository: Repository,
  viewer: User,
  source: string,
  variableValues?: Record<string, unknown>,
): Promise<unknown> {
  const pullNode = ({ number }: Pull): object => ({
    number,
    comments: (page: Page) => connection(repository.commentsOn(number), page, commentNode),
  })
  const rootValue = {
    viewer: { databaseId: viewer.id, login: viewer.login },
    repository: {
      pullRequest: ({ number }: { number: number }) =>
        repository.pulls.filter((pull) => pull.number === number).map(pullNode)[0],
      pullRequests: ({ states, ...page }: Page & { states?: string[] }) =>
        connection(
          repository.pulls.filter(({ state }) => !states || states.includes(state.toUpperCase())),
          page,
          pullNode,
        ),
    },
  }
  return graphql({ schema: publishedSchema(), source, rootValue, variableValues })
}
