import { type Block, blocksOf, type Expression, keywordOf } from '../source/module.js'
import { evaluate, type Scope } from '../source/evaluate.js'

/** A root module that can do nothing but open a state: its backend's type, and its encryption with the values filled in. */
export function standInRoot(backendType: string, scope: Scope): string {
  const valueText = (expression: Expression): string => {
    const value = evaluate(expression, scope)
    // What has no value refers to another block, as `method.aes_gcm.main` does.
    if (value === undefined) return keywordOf(expression) ?? 'null'
    return JSON.stringify(value).replace(/([$%])\{/g, '$1$1{')
  }
  const blockText = ({ type, labels, attributes, blocks }: Block): string =>
    [
      `${[type, ...labels.map((label) => JSON.stringify(label))].join(' ')} {`,
      ...Object.entries(attributes).map(([name, expression]) => `${name} = ${valueText(expression)}`),
      ...blocks.map(blockText),
      '}',
    ].join('\n')
  const encryption = blocksOf(scope.module, 'terraform').flatMap((block) => blocksOf(block, 'encryption'))
  return ['terraform {', `backend ${JSON.stringify(backendType)} {}`, ...encryption.map(blockText), '}\n'].join('\n')
}
