import { UserError } from '../../common/errors.js'
import { asText, isList, isRecord, mapValues } from '../../common/json.js'
import { WORKFLOW_EXPRESSION_HINT } from '../../config/yaml.js'
import type { Location, OutputReference } from '../location.js'

export type TemplatePart = string | { placeholder: string }

/** Splits text at its `${placeholders}`. `$${` stands for a literal `${`. */
export function parseTemplate(text: string): TemplatePart[] {
  const parts: TemplatePart[] = []
  let literal = ''
  for (const [token, placeholder] of text.matchAll(/\$\$\{|\$\{\{|\$\{([^{}]*)\}|\$\{|\$|[^$]+/g)) {
    if (token === '${{') throw new UserError(WORKFLOW_EXPRESSION_HINT)
    if (token === '${') throw new UserError('A `${` is never closed. Add the `}`, or write `$${` for a literal.')
    if (placeholder === undefined) literal += token === '$${' ? '${' : token
    else {
      parts.push(literal, { placeholder: placeholder.trim() })
      literal = ''
    }
  }
  return [...parts, literal].filter((part) => part !== '')
}

type OutputMap = Map<string, OutputReference>

/** A value that waits for upstream outputs. */
export class AwaitedText {
  constructor(readonly parts: (string | OutputReference | OutputMap)[]) {}
}

/** A placeholder's value, an `AwaitedText` for an output, or undefined to leave the setting out. */
export type Resolve = (placeholder: string) => unknown

export function mapTexts(value: unknown, convert: (text: string | AwaitedText) => unknown): unknown {
  if (typeof value === 'string' || value instanceof AwaitedText) return convert(value)
  if (isList(value)) return value.map((item) => mapTexts(item, convert))
  return isRecord(value) ? mapValues(value, (field) => mapTexts(field, convert)) : value
}

/** A placeholder that is the whole value keeps its type. Undefined when any placeholder in it is unset. */
export function fill(value: unknown, resolve: Resolve): unknown {
  let isUnset = false
  const filled = mapTexts(value, (text) => {
    if (text instanceof AwaitedText) return text
    const values = parseTemplate(text).map((part) => (typeof part === 'string' ? part : resolve(part.placeholder)))
    isUnset ||= values.includes(undefined)
    if (values.length === 1) return values[0]
    if (!values.some((part) => part instanceof AwaitedText)) return values.map(asText).join('')
    return new AwaitedText(values.flatMap((part) => (part instanceof AwaitedText ? part.parts : asText(part))))
  })
  return isUnset ? undefined : filled
}

export function withOutputs(location: Location, outputOf: (reference: OutputReference) => unknown): Location {
  const valueOf = (part: OutputReference | OutputMap): unknown =>
    part instanceof Map ? mapValues(Object.fromEntries(part), (reference) => outputOf(reference)) : outputOf(part)
  const fillOutputs = (value: unknown): unknown =>
    mapTexts(value, (text) => {
      if (typeof text === 'string') return text
      const values = text.parts.map((part) => (typeof part === 'string' ? part : valueOf(part)))
      return values.length === 1 ? values[0] : values.map(asText).join('')
    })
  return { ...location, vars: mapValues(location.vars, fillOutputs), env: mapValues(location.env, fillOutputs) }
}
