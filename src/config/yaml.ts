import {
  CST,
  isAlias,
  isMap,
  isNode,
  isScalar,
  isSeq,
  Lexer,
  LineCounter,
  type Node,
  type Pair,
  parseDocument,
} from 'yaml'
import { UserError } from '../common/errors.js'
import type { Path } from '../common/json.js'
import { LIMITS } from '../common/limits.js'
import { code } from '../common/words.js'

export interface YamlFile {
  value: unknown
  lineOf: (path: Path) => number
}

export const WORKFLOW_EXPRESSION_HINT =
  'Workflow expressions (`${{ }}`) do not work in this file. Set an environment variable in the workflow, and write `${env.NAME}`.'
const GLOB_HINT = 'A glob that starts with `*` needs quotes.'
const NO_BREAK_HINT = 'This line holds a no-break space, as web pages give. Type a plain space.'
const TOO_DEEP = `values are nested more than ${LIMITS.configDepth} deep, or an anchor holds itself. Flatten them.`
const TOO_MANY = `it holds more than ${LIMITS.configValues} values, counting what its aliases expand to. Split it.`
const MOST_MISTAKES_SHOWN = 20
const CHARACTERS_PER_VALUE = 100

/** Reads YAML or JSON, and remembers the line of every key. */
export function parseYaml(source: string, file: string): YamlFile {
  const text = source.replace(/\r\n?/g, '\n')
  refuseRunawayText(text, file)
  const lines = new LineCounter()
  // The library's own search for repeated keys takes quadratic time.
  const document = parseDocument(text, { lineCounter: lines, merge: true, prettyErrors: false, uniqueKeys: false })

  const sourceLines = text.split('\n')
  const mistakes = new Map<number, string>()
  const report = (offset: number, message: string): void => {
    const { line } = lines.linePos(offset)
    if (!mistakes.has(line)) mistakes.set(line, hintFor(sourceLines[line - 1] ?? '') ?? message)
  }
  for (const { pos, code, message } of document.errors) {
    if (code === 'RESOURCE_EXHAUSTION') throw new UserError(`${file}: ${TOO_DEEP}`)
    const isSecond = code === 'MULTIPLE_DOCS'
    report(
      pos[0],
      isSecond ? 'A second YAML document starts here. Remove the `---`.' : `This is not valid YAML: ${message}.`,
    )
  }
  for (const { pos } of document.warnings.filter(({ code }) => code === 'TAG_RESOLVE_FAILED')) {
    report(pos[0], 'YAML takes a word that starts with `!` for a tag. Quote it. To leave locations out, use `exclude`.')
  }
  const hasSyntaxErrors = document.errors.length > 0
  normalise(document.contents, file, (node, message) => {
    // After a syntax error the tree is unreliable, so only its aliases are checked.
    if (!hasSyntaxErrors || isAlias(node)) report(node.range?.[0] ?? 0, message)
  })
  if (mistakes.size > 0) {
    const shown = [...mistakes].sort(([left], [right]) => left - right).slice(0, MOST_MISTAKES_SHOWN)
    throw new UserError(shown.map(([line, message]) => `${file}:${line}: ${message}`).join('\n'))
  }
  return { value: document.toJS(), lineOf: (path) => lines.linePos(offsetOf(document.contents, path)).line }
}

/** The usual reason why a line like this one is at fault. */
function hintFor(line: string): string | undefined {
  const unquoted = line.replace(/"[^"]*"|'[^']*'/g, '')
  if (/^ *\t/.test(line) && !/^\s*["{}[\]]/.test(line))
    return 'This line is indented with a tab. YAML takes spaces only.'
  if (unquoted.includes('\u00a0')) return NO_BREAK_HINT
  if (line.startsWith('```')) return 'This is a Markdown fence. Remove the line.'
  if (unquoted.includes('${{')) return WORKFLOW_EXPRESSION_HINT
  if (/^[^$]*[[{].*\$\{|^[^:]*\$\{/.test(unquoted))
    return 'A placeholder inside `{ }` or `[ ]` needs quotes, as in `{ key: "${region}" }`.'
  return /(^|[\s[,])\*([\s,\]/:-]|$)/.test(unquoted) ? GLOB_HINT : undefined
}

/** Checked on the tokens, because the parser itself recurses and needs a kilobyte for each value. */
function refuseRunawayText(text: string, file: string): void {
  if (text.includes('\0')) throw new UserError(`${file}: this is a binary file, not YAML or JSON.`)
  if (new RegExp(`(?:[-?] +){${LIMITS.configDepth}}`).test(text)) throw new UserError(`${file}: ${TOO_DEEP}`)
  let [depth, values, separators] = [0, 0, 0]
  for (const token of new Lexer().lex(text)) {
    if (token === '[' || token === '{') depth++
    if (token === ']' || token === '}') depth = Math.max(0, depth - 1)
    if (/^[-,:]$/.test(token)) separators++
    else if (token !== CST.SCALAR && /^\s*[^\s#]/.test(token)) values++
    if (depth > LIMITS.configDepth) throw new UserError(`${file}: ${TOO_DEEP}`)
    if (Math.max(values, separators) > LIMITS.configValues) throw new UserError(`${file}: ${TOO_MANY}`)
  }
}

const isMergeKey = (key: unknown): boolean => isScalar(key) && typeof key.value === 'symbol'

/** Puts each anchor's node in the place of its aliases, within the limits, and reports what would be misread. */
function normalise(root: unknown, file: string, report: (node: Node, message: string) => void): void {
  const anchors = new Map<string, Node>()
  let values = 0

  const checkKeys = (pairs: Pair[]): void => {
    const seen = new Set<string>()
    for (const { key, value } of pairs) {
      if (!isNode(key) || isAlias(key)) continue
      if (!isScalar(key)) report(key, 'A key must be text. A placeholder is written `${name}`, not `{{ name }}`.')
      else if (isMergeKey(key)) {
        if (!(isSeq(value) ? value.items : [value]).every((source) => isMap(source) || isAlias(source)))
          report(key, '`<<` takes a map, or an alias of one, as in `<<: *defaults`.')
      } else if (seen.has(String(key.value))) report(key, `${code(String(key.value))} appears twice. Keep one of them.`)
      else seen.add(String(key.value))
    }
  }
  const visit = (node: unknown, depth: number): unknown => {
    if (depth > LIMITS.configDepth) throw new UserError(`${file}: ${TOO_DEEP}`)
    values += 1 + (isScalar(node) ? (node.source?.length ?? 0) / CHARACTERS_PER_VALUE : 0)
    if (values > LIMITS.configValues) throw new UserError(`${file}: ${TOO_MANY}`)
    if (isAlias(node)) {
      if (anchors.has(node.source)) return visit(anchors.get(node.source), depth)
      // The name is not repeated, because it may be a password that starts with `*`.
      report(node, `This \`*\` names no anchor. ${GLOB_HINT}`)
    }
    if (isNode(node) && node.anchor) {
      anchors.set(node.anchor, node)
      // The node is visited again for each alias. Without its anchor, it cannot replace a later anchor of that name.
      delete node.anchor
    }
    if (isScalar(node) && node.type === 'PLAIN' && /(^-?|:)\u00a0/.test(node.source ?? '')) report(node, NO_BREAK_HINT)
    // `012345678901` and `1.10` are ids and versions: as numbers they would lose digits.
    if (isScalar(node) && typeof node.value === 'number' && String(node.value) !== node.source) node.value = node.source
    if (isSeq(node)) node.items = node.items.map((item) => visit(item, depth + 1))
    if (isMap(node)) {
      for (const pair of node.items) [pair.key, pair.value] = [visit(pair.key, depth + 1), visit(pair.value, depth + 1)]
      checkKeys(node.items)
    }
    return node
  }
  visit(root, 0)
}

/** A map's own pair for `name`, or else the one that it merges in. */
function pairOf(node: unknown, name: string): Pair | undefined {
  if (isSeq(node)) return node.items.map((source) => pairOf(source, name)).find(Boolean)
  if (!isMap(node)) return undefined
  const own = node.items.find(({ key }) => isScalar(key) && String(key.value) === name)
  return own ?? pairOf(node.items.find(({ key }) => isMergeKey(key))?.value, name)
}

/** The offset of the deepest key or item on `path` that is written in the file. */
function offsetOf(root: unknown, path: Path): number {
  let [node, offset] = [root, 0]
  for (const step of path) {
    const pair = isMap(node) ? pairOf(node, String(step)) : undefined
    const item = isSeq(node) ? node.items[Number(step)] : undefined
    const found = pair?.key ?? item
    if (!isNode(found)) break
    offset = found.range?.[0] ?? offset
    node = pair ? pair.value : item
  }
  return offset
}
