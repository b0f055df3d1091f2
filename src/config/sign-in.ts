import { UserError } from '../common/errors.js'
import { mapValues, type Path } from '../common/json.js'
import { code } from '../common/words.js'
import { type Identity, keysIn, SIGN_IN_KEYS, SIGN_IN_NAMES, type SignInKey } from '../sign-in/keys.js'
import type { Config, Problem, Settings, Stack } from './schema.js'

/** An input takes no placeholder, because their values come from the config, which a pull request edits. */
export function signInInputs(read: (name: SignInKey) => string | undefined): Identity {
  const identity: Identity = {}
  for (const key of SIGN_IN_NAMES) {
    const [text, { kind, pattern, example }] = [read(key), SIGN_IN_KEYS[key]]
    if (text === undefined) continue
    if (!pattern.test(text) || !/^[\w+=,.@:/-]+$/.test(text))
      throw new UserError(
        `The input ${code(key)} is ${code(text)}, but must be one ${kind}, such as ${code(example)}. For placeholders, or an identity each for plan and apply, use the config key.`,
      )
    identity[key] = text
  }
  return identity
}

/** Gives every location the inputs' identity. `conflicts` are the places where the config sets the same key. */
export function withSignIn(config: Config, inputs: Identity = {}): { config: Config; conflicts: Problem[] } {
  const conflictsIn = (owner: (Settings & Pick<Stack, 'overrides'>) | null, path: Path): Problem[] => [
    ...keysIn(inputs)
      .filter((key) => owner?.[key])
      .map((key) => ({
        path: [...path, key],
        message: `${code(key)} is also an input of this step. Use one of them.`,
      })),
    ...Object.entries(owner?.overrides ?? {}).flatMap(([key, inner]) =>
      conflictsIn(inner, [...path, 'overrides', key]),
    ),
  ]
  return {
    config: { ...config, ...mapValues(inputs, (value) => ({ plan: value, apply: value })) },
    conflicts: [
      ...conflictsIn(config, []),
      ...Object.entries(config.accounts ?? {}).flatMap(([name, account]) => conflictsIn(account, ['accounts', name])),
      ...Object.entries(config.stacks ?? {}).flatMap(([name, stack]) => conflictsIn(stack, ['stacks', name])),
    ],
  }
}
