import { UserError } from '../common/errors.js'
import { code } from '../common/words.js'
import type { Config, ConfigPath, Problem, Settings, Stack } from './schema.js'
import { isRoleArn } from './values.js'

/** It takes no placeholder, because their values come from the config, which a pull request edits. */
export function roleInput(text: string | undefined): string | undefined {
  if (text === undefined || (isRoleArn(text) && /^[\w+=,.@:/-]+$/.test(text))) return text
  throw new UserError(
    `The input \`aws-role\` is ${code(text)}, but must be one role ARN, such as \`arn:aws:iam::111111111111:role/deploy\`. For placeholders, or a role each for plan and apply, use the config key.`,
  )
}

/** Gives every location the input's role. `conflicts` are the places where the config names one too. */
export function withRole(config: Config, role: string | undefined): { config: Config; conflicts: Problem[] } {
  if (role === undefined) return { config, conflicts: [] }
  const levels = (owner: (Settings & Pick<Stack, 'overrides'>) | null, path: ConfigPath): ConfigPath[] => [
    ...(owner?.['aws-role'] ? [[...path, 'aws-role']] : []),
    ...Object.entries(owner?.overrides ?? {}).flatMap(([key, inner]) => levels(inner, [...path, 'overrides', key])),
  ]
  const paths = [
    ...levels(config, []),
    ...Object.entries(config.accounts ?? {}).flatMap(([name, account]) => levels(account, ['accounts', name])),
    ...Object.entries(config.stacks ?? {}).flatMap(([name, stack]) => levels(stack, ['stacks', name])),
  ]
  return {
    config: { ...config, 'aws-role': { plan: role, apply: role } },
    conflicts: paths.map((path) => ({ path, message: '`aws-role` is also an input of this step. Use one of them.' })),
  }
}
