/** `text` is its source, which shows what it refers to even where its form is `unknown`. */
export type Expression = Form & { text?: string }

type Form =
  | { kind: 'value'; value: unknown }
  | { kind: 'reference'; name: string; steps: Expression[] }
  | { kind: 'template'; parts: Expression[] }
  | { kind: 'list'; items: Expression[] }
  | { kind: 'object'; fields: Record<string, Expression> }
  /** A function, or the operator `==`, `!=` or `?`. */
  | { kind: 'call'; name: string; operands: Expression[] }
  /** Plan JSON says that an expression uses this reference, but not how. */
  | { kind: 'uses'; reference: Expression }
  | { kind: 'unknown' }

export interface Body {
  attributes: Record<string, Expression>
  blocks: Block[]
}

export interface SourceLine {
  file: string
  line: number
}

export interface Block extends Body {
  type: string
  labels: string[]
  source?: SourceLine
  /** Plan JSON resolves a resource's provider for us, or shows that it cannot be known. */
  provider?: ProviderAddress | 'unknown'
}

/** A module's code, from its source or from plan JSON. */
export interface Module {
  blocks: Block[]
  /** By the name of the call. A module whose source could not be read is absent. */
  children: Map<string, Module>
}

export interface ProviderAddress {
  modulePath: string[]
  /** `aws` or `aws.east`. */
  name: string
}

export const UNKNOWN: Expression = { kind: 'unknown' }

export function literal(value: unknown): Expression {
  return { kind: 'value', value }
}

export function literalOf(expression: Expression | undefined): unknown {
  return expression?.kind === 'value' ? expression.value : undefined
}

/** A bare reference such as `aws.east` or `destroy` as text. JSON syntax and old code write these as strings. */
export function keywordOf(expression: Expression | undefined): string | undefined {
  if (expression?.kind === 'value') return String(expression.value)
  if (expression?.kind !== 'reference') return undefined
  return [expression.name, ...expression.steps.map(literalOf).filter((step) => typeof step === 'string')].join('.')
}

export function blocksOf(body: Pick<Body, 'blocks'>, type: string): Block[] {
  return body.blocks.filter((block) => block.type === type)
}

const indexes = new WeakMap<Module, Map<string, Block>>()

/** A provider goes by its name and alias, as in `findBlock(module, 'provider', 'aws.east')`. */
export function findBlock(module: Module, type: string, ...labels: string[]): Block | undefined {
  const index = indexes.get(module) ?? new Map(module.blocks.map((block) => [blockKey(block), block]))
  indexes.set(module, index)
  return index.get([type, ...labels].join('.'))
}

export function blockKey({ type, labels, attributes }: Block): string {
  return [type, ...labels, (type === 'provider' && keywordOf(attributes.alias)) || []].flat().join('.')
}

/** The module and all below it, each with the calls that lead to it. */
export function allModules(module: Module, path: string[] = []): { module: Module; path: string[] }[] {
  return [{ module, path }, ...[...module.children].flatMap(([name, child]) => allModules(child, [...path, name]))]
}

/** The blocks of one type in the module and all below it. */
export function allBlocks(module: Module, type: string): Block[] {
  return allModules(module).flatMap((found) => blocksOf(found.module, type))
}

export function backendBlockOf(root: Module): Block | undefined {
  const settings = blocksOf(root, 'terraform').flatMap(({ blocks }) => blocks)
  return settings.findLast(({ type }) => type === 'backend' || type === 'cloud')
}

export function variablesWhere(module: Module, flag: 'sensitive' | 'ephemeral' | 'const'): string[] {
  return blocksOf(module, 'variable').flatMap(({ labels, attributes }) =>
    keywordOf(attributes[flag]) === 'true' ? labels : [],
  )
}

/** Each expression of a body and its blocks, as it is written. */
export function codeIn({ attributes, blocks }: Body): string[] {
  const own = Object.values(attributes).map(
    (expression) => expression.text ?? JSON.stringify(literalOf(expression) ?? null),
  )
  return [...own, ...blocks.flatMap(codeIn)]
}
