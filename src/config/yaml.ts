import { type Document, isAlias, isMap, isNode, isScalar, isSeq, LineCounter, parseDocument, visit } from 'yaml'
import { messageOf, UserError } from '../common/errors.js'
import { LIMITS } from '../common/limits.js'
import type { ConfigPath } from './schema.js'

export interface YamlFile {
  value: unknown
  lineOf: (path: ConfigPath) => number
}

/** Reads YAML or JSON, and remembers the line of every key. */
export function parseYaml(source: string, file: string): YamlFile {
  const text = source.replace(/\r\n?/g, '\n')
  const lines = new LineCounter()
  refuseDeepNesting(text, file)
  const document = parseDocument(text, { lineCounter: lines, merge: true, prettyErrors: false, stringKeys: false })
  if (document.errors.length > 0) {
    const sourceLines = text.split('\n')
    const messages = new Map<number, string>()
    for (const error of document.errors) {
      const { line } = lines.linePos(error.pos[0])
      if (!messages.has(line))
        messages.set(line, `${file}:${line}: ${explain(error.code, error.message, sourceLines[line - 1] ?? '')}`)
    }
    throw new UserError([...messages.values()].slice(0, 20).join('\n'))
  }
  keepNumbersAsWritten(document)
  refuseRunawayAliases(document, file)
  try {
    return {
      value: document.toJS({ maxAliasCount: -1 }),
      lineOf: (path) => lines.linePos(offsetOf(document, path)).line,
    }
  } catch (error) {
    throw new UserError(`${file}: ${messageOf(error)}.`)
  }
}

export const WORKFLOW_EXPRESSION_HINT =
  'Workflow expressions (`${{ }}`) do not work in this file. Set an environment variable in the workflow, and write `${env.NAME}`.'

function explain(errorCode: string, message: string, line: string): string {
  if (errorCode === 'TAB_AS_INDENT' || /^ *\t/.test(line))
    return 'This line is indented with a tab. YAML takes spaces only.'
  if (line.includes('${{')) return WORKFLOW_EXPRESSION_HINT
  if (/[[{][^"']*\$\{/.test(line))
    return 'A placeholder inside `{ }` or `[ ]` needs quotes, as in `{ key: "${region}" }`.'
  if (errorCode === 'DUPLICATE_KEY') return 'This key appears twice. Keep one of them.'
  if (errorCode === 'MULTIPLE_DOCS') return 'A second YAML document starts here. Remove the `---` and join them.'
  if (errorCode === 'BAD_ALIAS' || /[\s[,]\*/.test(line))
    return `${message}. A glob that starts with \`*\` needs quotes.`
  return `This is not valid YAML: ${message}.`
}

/** `012345678901` and `1.10` are ids and versions: as numbers they would lose digits. */
function keepNumbersAsWritten(document: Document): void {
  visit(document, {
    Scalar(_key, node) {
      if (typeof node.value === 'number' && node.source && String(node.value) !== node.source) node.value = node.source
    },
  })
}

function tooDeep(file: string): UserError {
  return new UserError(
    `${file}: values are nested more than ${LIMITS.configDepth} deep, or an anchor holds itself. Flatten them.`,
  )
}

/** Checked on the text, because the parser itself recurses. */
function refuseDeepNesting(text: string, file: string): void {
  let depth = 0
  for (const [token] of text.matchAll(/"[^"\n]*"|'[^'\n]*'|#.*|[[\]{}]/g)) {
    if (token === '[' || token === '{') depth++
    if (token === ']' || token === '}') depth = Math.max(0, depth - 1)
    if (depth > LIMITS.configDepth) throw tooDeep(file)
  }
  if (new RegExp(`(?:[-?] +){${LIMITS.configDepth}}`).test(text)) throw tooDeep(file)
}

function refuseRunawayAliases(document: Document, file: string): void {
  const anchors = new Map<string, unknown>()
  let values = 0
  const count = (node: unknown, depth: number): void => {
    if (depth > LIMITS.configDepth) throw tooDeep(file)
    if (++values > LIMITS.configValues) {
      throw new UserError(
        `${file}: its aliases expand to more than ${LIMITS.configValues} values. Use fewer aliases of aliases.`,
      )
    }
    if (isAlias(node)) {
      if (anchors.has(node.source)) return count(anchors.get(node.source), depth)
      throw new UserError(`${file}: \`*${node.source}\` names no anchor. A glob that starts with \`*\` needs quotes.`)
    }
    if (isNode(node) && node.anchor) anchors.set(node.anchor, node)
    if (isSeq(node)) for (const item of node.items) count(item, depth + 1)
    if (isMap(node)) for (const pair of node.items) for (const side of [pair.key, pair.value]) count(side, depth + 1)
  }
  count(document.contents, 0)
}

/** The offset of the deepest key or item on `path` that is written in the file. */
function offsetOf(document: Document, path: ConfigPath): number {
  let node: unknown = document.contents
  let offset = 0
  for (const step of path) {
    if (isAlias(node)) node = node.resolve(document)
    const pair = isMap(node) ? node.items.find(({ key }) => isScalar(key) && String(key.value) === step) : undefined
    const item = isSeq(node) ? node.items[Number(step)] : undefined
    const found = pair?.key ?? item
    if (!isNode(found)) break
    offset = found.range?.[0] ?? offset
    node = pair ? pair.value : item
  }
  return offset
}
