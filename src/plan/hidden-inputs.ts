import { dig, type Fields, isList, isRecord, leaves, textAt } from '../common/json.js'
import { groupBy } from '../common/lists.js'
import { type Scope, scopeAt } from '../source/evaluate.js'
import {
  type Block,
  blocksOf,
  type Body,
  type Expression,
  findBlock,
  keywordOf,
  literalOf,
  variablesWhere,
} from '../source/module.js'
import { type Change, type DataRead, modulePathOf, type Plan } from './plan.js'
import { isVolatile } from './volatile.js'

// "Known after apply" hides all that went into a value, also the parts that are known now.

/** A variable, or an attribute of a data source, that goes into the apply without showing in the plan. */
export interface HiddenInput {
  /** As `volatile` names it. */
  address: string
  value: unknown
  sensitive?: unknown
}

/** Where an expression stands. */
interface Context {
  scope: Scope
  modulePath: string[]
  /** What `each`, and the iterator of a `dynamic` block, run over. */
  iterators: Record<string, Expression | undefined>
}

/** The part of a planned value that an expression gives. */
interface Target {
  address: string
  path: string[]
  /** True when all of it is hidden, and else Terraform's tree of marks. */
  unknown: unknown
}

const REFERENCE = /(?<![\w.-])([A-Za-z_][\w-]*)((?:\s*\.[\w*-]+|\[(?:"[^"$]*"|\d+|\*)\])+)/g

export function hiddenInputsOf(plan: Plan, root: Scope, volatile: string[]): HiddenInput[] {
  const tracer = new Tracer(plan, root, volatile)
  const written = plan.changes.filter(({ kind }) => kind === 'create' || kind === 'update' || kind === 'replace')
  for (const change of written) tracer.object(change, 'resource')
  for (const read of plan.deferredReads) tracer.object(read, 'data')
  for (const { name, afterUnknown: unknown } of plan.outputs.filter(({ isChanged }) => isChanged)) {
    const value = findBlock(root.module, 'output', name)?.attributes.value
    tracer.expression(
      value,
      { scope: root, modulePath: [], iterators: {} },
      { address: `output.${name}`, path: [], unknown },
    )
  }
  for (const invocation of plan.invocations.filter((action) => hasUnknown(action.config_unknown)))
    tracer.action(invocation)
  return [...tracer.found.values()]
}

const hasUnknown = (marks: unknown): boolean => leaves(marks).includes(true)

/** Sets come back in another order, so a list's marks are those of any of its items. */
function marksAt(marks: unknown, key: string): unknown {
  if (!isList(marks)) return marks === true || dig(marks, key)
  const each = marks.map((item) => marksAt(item, key))
  return each.includes(true) || each
}

const inside = (target: Target, key: string): Target => ({
  ...target,
  path: [...target.path, key],
  unknown: marksAt(target.unknown, key),
})

class Tracer {
  readonly found = new Map<string, HiddenInput>()
  private readonly followed = new Set<string>()
  private readonly dataReads: Map<string, DataRead[]>
  private readonly sensitive: string[]

  constructor(
    private readonly plan: Plan,
    private readonly root: Scope,
    private readonly volatile: string[],
  ) {
    const deferred = new Set(plan.deferredReads.map(({ address }) => address))
    const known = plan.dataReads.filter(({ address }) => !deferred.has(address))
    this.dataReads = groupBy(known, ({ modulePath, type, name }) => [...modulePath, type, name].join())
    this.sensitive = variablesWhere(root.module, 'sensitive')
  }

  object({ address, modulePath, type, name, actions, afterUnknown }: Change, mode: 'resource' | 'data'): void {
    const [block, context] = this.declaration(modulePath, mode, type, name) ?? []
    if (!block || !context) return
    this.body(block, context, { address, path: [], unknown: afterUnknown })
    // These are in no plan at all.
    for (const [argument, expression] of Object.entries(block.attributes))
      if (argument.endsWith('_wo')) this.expression(expression, context, { address, path: [argument], unknown: true })
    const provisioners = blocksOf(block, 'provisioner').filter(
      ({ attributes }) => keywordOf(attributes.when) !== 'destroy',
    )
    if (!actions.includes('create') || provisioners.length === 0) return
    for (const inner of [...provisioners, ...blocksOf(block, 'connection')])
      this.body(inner, context, { address, path: [inner.type], unknown: true })
  }

  action(invocation: Fields): void {
    const [address = '', type = '', name = ''] = ['address', 'type', 'name'].map((key) => textAt(invocation, key))
    const [block, context] = this.declaration(modulePathOf(address), 'action', type, name) ?? []
    if (block && context) this.body(block, context, { address, path: [], unknown: true })
  }

  /** Goes as deep into the value as the code spells it out, so that what shows in the plan is not counted again. */
  expression(expression: Expression | undefined, context: Context, target: Target): void {
    if (!expression || expression.kind === 'value' || !hasUnknown(target.unknown)) return
    if (isVolatile(this.volatile, target.address, target.path)) return
    const [name, ...rest] = expression.kind === 'reference' ? expression.steps.map(literalOf) : []
    if (expression.kind === 'object' && Object.keys(expression.fields).every((key) => /^[^.]+$/.test(key))) {
      for (const [key, field] of Object.entries(expression.fields)) this.expression(field, context, inside(target, key))
    } else if (expression.kind === 'list' || (expression.kind === 'call' && expression.name === 'merge')) {
      for (const part of expression.kind === 'list' ? expression.items : expression.operands)
        this.expression(part, context, target)
    } else if (expression.kind === 'reference' && /^(var|local)$/.test(expression.name) && rest.length === 0) {
      this.named(expression.name, String(name), context, target)
    } else this.mentions(expression, context)
  }

  private declaration(modulePath: string[], ...[type, ...labels]: [string, ...string[]]): [Block, Context] | undefined {
    const scope = scopeAt(this.root, modulePath)
    const block = scope && findBlock(scope.module, type, ...labels)
    if (block) return [block, { scope, modulePath, iterators: { each: block.attributes.for_each } }]
    // Code that could not be read may use any variable.
    for (const name of Object.keys(this.plan.variables)) this.variable(name)
    return undefined
  }

  private body({ attributes, blocks }: Body, context: Context, target: Target): void {
    for (const [name, expression] of Object.entries(attributes))
      this.expression(expression, context, inside(target, name))
    for (const block of blocks) {
      const name = (block.type === 'dynamic' && block.labels[0]) || block.type
      const inner = inside(target, name)
      if (block.type !== 'dynamic') this.body(block, context, inner)
      else {
        const { iterator, for_each: items } = block.attributes
        if (inner.unknown === true) this.mentions(items, context)
        const iterators = { ...context.iterators, [keywordOf(iterator) ?? name]: items }
        for (const content of blocksOf(block, 'content')) this.body(content, { ...context, iterators }, inner)
      }
    }
  }

  /** Everything that the expression's text refers to. */
  private mentions(expression: Expression | undefined, context: Context): void {
    const key = `${context.modulePath.join()} ${expression?.text} ${Object.values(context.iterators)
      .map((items) => items?.text)
      .join()}`
    if (expression?.text === undefined || this.followed.has(key)) return
    this.followed.add(key)
    for (const [, head = '', tail = ''] of expression.text.matchAll(REFERENCE)) {
      const [first = '', ...rest] = tail.match(/"[^"]*"|[\w*-]+/g)?.map((step) => step.replaceAll('"', '')) ?? []
      if (head === 'var' || head === 'local') this.named(head, first, context)
      else if (head === 'module') this.moduleOutputs(first, rest, context)
      else if (head === 'data') this.data(first, rest, context)
      // The key of `each` is in the address.
      else if (Object.hasOwn(context.iterators, head) && `${head}.${first}` !== 'each.key')
        this.mentions(context.iterators[head], context)
    }
  }

  /** With a `target`, the variable or local is the whole of that value. */
  private named(kind: string, name: string, { scope, modulePath }: Context, target?: Target): void {
    const follow = (expression: Expression | undefined, context: Context): void =>
      target ? this.expression(expression, context, target) : this.mentions(expression, context)
    if (kind === 'local') {
      const owner = blocksOf(scope.module, 'locals').findLast(({ attributes }) => Object.hasOwn(attributes, name))
      return follow(owner?.attributes[name], { scope, modulePath, iterators: {} })
    }
    if (scope.caller) {
      const { attributes } = scope.caller.call
      const iterators = { each: attributes.for_each }
      return follow(attributes[name], { scope: scope.caller.scope, modulePath: modulePath.slice(0, -1), iterators })
    }
    if (!target || target.unknown === true) this.variable(name, target)
  }

  private moduleOutputs(call: string, steps: string[], { modulePath: parent }: Context): void {
    const modulePath = [...parent, call]
    const scope = scopeAt(this.root, modulePath)
    const outputs = scope ? blocksOf(scope.module, 'output') : []
    const named = outputs.filter(({ labels: [name = ''] }) => steps.slice(0, 2).includes(name))
    for (const { attributes } of named.length > 0 ? named : outputs)
      if (scope) this.mentions(attributes.value, { scope, modulePath, iterators: {} })
  }

  private data(type: string, [name = '', ...steps]: string[], { modulePath }: Context): void {
    for (const { address, values, sensitive } of this.dataReads.get([...modulePath, type, name].join()) ?? []) {
      const at = steps.findIndex((step) => dig(values, step) !== undefined)
      // Of a map such as a remote state's outputs, only the key that is used.
      const path = at < 0 ? [] : steps.slice(at, isRecord(dig(values, steps[at] ?? '')) ? at + 2 : at + 1)
      const isSensitive = hasUnknown(dig(sensitive, ...path.slice(0, 1)))
      if (!isVolatile(this.volatile, '', [address]))
        this.add([address, ...path].join('.'), dig(values, ...path), isSensitive)
    }
  }

  private variable(name: string, target?: Target): void {
    const value = this.plan.variables[name]
    const isKept = ([key]: [string, unknown]): boolean =>
      !target || !isVolatile(this.volatile, target.address, [...target.path, key])
    const kept = isRecord(value) ? Object.fromEntries(Object.entries(value).filter(isKept)) : value
    // A use that leaves keys out must not take the place of one that counts them.
    if (!target || !this.found.has(`var.${name}`)) this.add(`var.${name}`, kept, this.sensitive.includes(name))
  }

  /** A null sets nothing, which is why the provider computes the value. An ephemeral variable is in no plan. */
  private add(address: string, value: unknown, sensitive: boolean): void {
    if (value !== undefined && value !== null && !isVolatile(this.volatile, '', [address]))
      this.found.set(address, { address, value, sensitive })
  }
}
