import { dig, type Fields, leaves } from '../common/json.js'
import type { Scope } from '../source/evaluate.js'
import { blocksOf, type Body, type Expression, findBlock, literalOf } from '../source/module.js'
import type { Declaration } from './root-code.js'

const DEEPEST_CHAIN = 20
/** Their operand at this position only chooses among the others. */
const SELECTORS: Record<string, number> = { '?': 0, lookup: 1 }

interface Context {
  scope: Scope
  /** What `each` and the iterators of dynamic blocks go through. */
  loops: Record<string, Expression | undefined>
  /** The root's variables as people wrote them, without outputs of other locations. */
  written: Fields
  depth: number
}

/** The texts in the code and the variables from which an argument is built. Data sources and resources give none. */
export function literalsBehind({ block, scope }: Declaration, path: string[], written: Fields): string[] {
  return inBody(block, path, { scope, loops: { each: block.attributes.for_each }, written, depth: 0 })
}

function inBody(body: Body, [name = '', ...rest]: string[], context: Context): string[] {
  const dynamic = blocksOf(body, 'dynamic').filter(({ labels }) => labels[0] === name)
  return [
    ...inExpression(body.attributes[name], rest, context),
    ...blocksOf(body, name).flatMap((nested) => inBody(nested, rest, context)),
    ...dynamic.flatMap((block) => {
      const loops = { ...context.loops, [name]: block.attributes.for_each }
      return blocksOf(block, 'content').flatMap((content) => inBody(content, rest, { ...context, loops }))
    }),
  ]
}

/** `keys` lead into the expression's value. Where one cannot be followed, all of the value counts. */
function inExpression(expression: Expression | undefined, keys: string[], outer: Context): string[] {
  if (!expression || outer.depth > DEEPEST_CHAIN) return []
  const context = { ...outer, depth: outer.depth + 1 }
  const inAll = (parts: Expression[], within = keys): string[] =>
    parts.flatMap((part) => inExpression(part, within, context))
  switch (expression.kind) {
    case 'value':
      return inValue(expression.value, keys)
    case 'list':
      return inAll(expression.items)
    case 'template':
      return inAll(expression.parts, [])
    case 'object': {
      const [key = '', ...rest] = keys
      const field = Object.hasOwn(expression.fields, key) ? expression.fields[key] : undefined
      return field ? inAll([field], rest) : inAll(Object.values(expression.fields))
    }
    case 'call':
      return inAll(expression.operands.filter((_, index) => index !== SELECTORS[expression.name]))
    case 'uses':
      return inAll([expression.reference])
    case 'reference': {
      const [name = '', ...steps] = expression.steps.map((step) => String(literalOf(step)))
      return inReference(expression.name, name, [...steps, ...keys], context)
    }
    default:
      return []
  }
}

function inReference(namespace: string, name: string, keys: string[], context: Context): string[] {
  const { scope, loops, written } = context
  if (namespace === 'local') {
    const owner = blocksOf(scope.module, 'locals').findLast(({ attributes }) => Object.hasOwn(attributes, name))
    return inExpression(owner?.attributes[name], keys, context)
  }
  if (namespace !== 'var') return Object.hasOwn(loops, namespace) ? inExpression(loops[namespace], keys, context) : []
  const { caller } = scope
  if (caller && Object.hasOwn(caller.call.attributes, name)) {
    const { attributes } = caller.call
    return inExpression(attributes[name], keys, {
      ...context,
      scope: caller.scope,
      loops: { each: attributes.for_each },
    })
  }
  if (!caller && Object.hasOwn(written, name)) return inValue(written[name], keys)
  return inExpression(findBlock(scope.module, 'variable', name)?.attributes.default, keys, context)
}

function inValue(value: unknown, keys: string[]): string[] {
  return leaves(dig(value, ...keys) ?? value).filter((leaf) => typeof leaf === 'string')
}
