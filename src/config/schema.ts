import * as z from 'zod'
import type { Path } from '../common/json.js'
import { NEVER_ALLOWED, RULE_NAMES } from '../common/rules.js'
import { code } from '../common/words.js'
import { isSignInKey, SIGN_IN_KEYS, type SignInKey } from '../sign-in/keys.js'
import { argumentList, duration, list, name, optional, region, regionList, text, wordList } from './fields.js'
import { splitWords } from './values.js'

/** Arguments that would hide a risk, move a state, or take the plan out of our hands. */
const RESERVED_ARGUMENT =
  /^--?(out|json|destroy|refresh-only|refresh(?!=true$)|state|state-out|migrate-state|force-copy|backend|from-module)(=|$)/
const RESERVED_VARIABLE = /^TF_(WORKSPACE|DATA_DIR)$/

const extraArguments = argumentList.superRefine((values, context) => {
  for (const value of values.filter((argument) => RESERVED_ARGUMENT.test(argument))) {
    context.addIssue(`holds ${code(value)}, which would defeat the checks on plans and states: remove it`)
  }
})

const environment = z.record(z.string(), text.nullable()).superRefine((variables, context) => {
  for (const variable of Object.keys(variables).filter((key) => RESERVED_VARIABLE.test(key))) {
    context.addIssue({ code: 'custom', path: [variable], message: 'is set by tf-regions: use the key `workspace`' })
  }
})

type ByPhase = Record<'plan' | 'apply', string>

const forBoth = (value: string): ByPhase => ({ plan: value, apply: value })
const byPhase = (key: SignInKey): z.ZodType<ByPhase> =>
  z
    .union([z.string(), z.strictObject({ plan: z.string(), apply: z.string() })], {
      error: `must be one ${SIGN_IN_KEYS[key].kind}, or have both \`plan\` and \`apply\``,
    })
    .transform((value) => (typeof value === 'string' ? forBoth(value) : value))

const settings = {
  dir: optional(text, "The root module's folder. Default: the config file's folder."),
  workspace: optional(
    text,
    "The Terraform workspace. Default: `ACCOUNT-REGION`, without a part that is already in the folder or the state's address.",
  ),
  'backend-files': optional(list, 'Backend files for `init`. The lists of all levels are joined.'),
  'backend-config': optional(
    z.record(z.string(), z.unknown()),
    'Backend settings for `init`. The levels are merged by key. These settings beat `backend-files`.',
  ),
  vars: optional(
    z.record(z.string(), z.unknown()),
    'Terraform variables. The levels are merged by name. These values beat `var-files` and `terraform.tfvars`.',
  ),
  'var-files': optional(list, 'Variable files. The lists of all levels are joined.'),
  env: optional(environment, 'Environment variables for Terraform and hooks. The levels are merged by name.'),
  args: optional(
    z.strictObject({
      init: optional(extraArguments, 'Extra arguments for `init`.'),
      plan: optional(extraArguments, 'Extra arguments for `plan`.'),
    }),
    'Extra Terraform arguments.',
  ),
  timeout: optional(duration, 'The longest that one Terraform command or hook may run. Default: no limit.'),
  'aws-role': optional(
    byPhase('aws-role'),
    'The AWS role to sign in as. Give one ARN, or one each under `plan` and `apply`.',
  ),
  'google-identity-provider': optional(
    text.transform(forBoth),
    'The full name of the workload identity provider that trusts GitHub OIDC.',
  ),
  'google-service-account': optional(
    byPhase('google-service-account'),
    'The Google service account to sign in as. Give one email address, or one each under `plan` and `apply`.',
  ),
  'azure-tenant': optional(text.transform(forBoth), 'The id of the tenant that `azure-client` is in.'),
  'azure-client': optional(
    byPhase('azure-client'),
    'The Azure application or managed identity to sign in as. Give one client id, or one each under `plan` and `apply`.',
  ),
  generate: optional(
    text,
    "A shell command that writes Terraform files before `init`. Runs in the config file's folder.",
  ),
  'health-check': optional(text, "A shell command that must pass after an apply. Runs in the config file's folder."),
  volatile: optional(list, 'Values that may differ between the reviewed plan and the apply, such as `tags.commit`.'),
  watch: optional(
    list,
    'Globs for more files that the location reads. With `changed-only`, a change to one of them plans the location.',
  ),
}
const settingsSchema = z.strictObject(settings)

const places = {
  regions: optional(
    regionList,
    "The regions, in rollout order. A stack's list beats an account's list. Write `[]` for a stack without a region.",
  ),
  home: optional(region, "The region that is applied first. The account's other regions can use its outputs."),
}

const accountSchema = z.strictObject({
  id: optional(text, 'The AWS account id, Google project or Azure subscription. May be `${env.NAME}`.'),
  ...places,
  ...settings,
})

const stackKeys = {
  ...places,
  ...settings,
  states: optional(
    z.enum(['per-region', 'per-account']),
    'Whether each region has its own state, or one state holds all regions of an account. Default: `per-region`.',
  ),
  needs: optional(
    wordList,
    "The locations to apply before this one, as `STACK[/ACCOUNT][/REGION]`. The account and region default to this location's.",
  ),
  exclude: optional(wordList, 'Selectors for locations to leave out.'),
  overrides: optional(
    z.record(z.string(), settingsSchema.nullable()),
    'Settings for some locations, each under a selector. Later entries win.',
  ),
  'default-workspace': optional(
    text,
    'The one location whose state is in the `default` workspace already, as a selector.',
  ),
}
// The reference has one row for the key at both levels.
const ACCOUNTS =
  'At the top: the accounts, projects or subscriptions, by name. In a stack: the names of the accounts that the stack is in, by default all.'
const stackSchema = z.strictObject({
  ...stackKeys,
  accounts: optional(
    wordList.refine((names) => names.length > 0, 'is empty: list an account, or leave the key out for all'),
    ACCOUNTS,
  ),
})

const allowSchema = z.strictObject({
  rule: z
    .enum(RULE_NAMES)
    .refine(
      (rule) => !NEVER_ALLOWED.includes(rule),
      'names a rule that no config can allow: accept its finding on the pull request',
    )
    .describe('The rule to allow.'),
  address: optional(text, 'A glob for the resource addresses. Default: all.'),
  locations: optional(wordList, 'Selectors for the locations where the finding is allowed. Default: all.'),
  reason: z.string().trim().min(1, 'must say why').describe('Why this is safe. The comment shows it.'),
})

const wave = z
  .union([text, z.array(text)], { error: 'must be a selector or a list of selectors' })
  .transform((value) => [value].flat().flatMap(splitWords))

const tolerance = text
  .refine(
    (value) => /^(\d+|(100|\d\d?(\.\d+)?) ?%)$/.test(value),
    'must be a count or a percentage, such as `2` or `10%`',
  )
  .transform((value) => ({ amount: parseFloat(value), isPercentage: value.endsWith('%') }))

const rolloutSchema = z.strictObject({
  waves: optional(
    z.union([z.array(wave), z.string().transform((value) => splitWords(value).map((selector) => [selector]))], {
      error: 'must be a list of selectors',
    }),
    'The selectors of each wave, in order. A location joins the first wave that matches it. The other locations form a last wave.',
  ),
  bake: optional(duration, 'The wait after a wave that changed something. Default: none.'),
  concurrency: optional(
    text.refine((value) => /^[1-9]\d*$/.test(value), 'must be a whole number from 1 up').transform(Number),
    'How many locations of a wave are applied at once. Default: 1.',
  ),
  'failure-tolerance': optional(
    tolerance,
    'How many locations of a wave may fail, as a count or a percentage. Default: 0.',
  ),
})

export const configSchema = z.strictObject({
  $schema: optional(text, 'For editors. Ignored.'),
  ...stackKeys,
  accounts: optional(z.record(name, accountSchema.nullable()), ACCOUNTS),
  stacks: optional(z.record(name, stackSchema.nullable()), 'Root modules by name.'),
  retire: optional(
    z.record(z.string(), z.enum(['destroy', 'keep'])),
    'The locations to give up, by their whole ids. `destroy` deletes their objects. `keep` leaves the objects running, unmanaged.',
  ),
  pause: optional(
    z.record(z.string(), z.string().trim().min(1, 'must say why')),
    'The locations to leave out of plans and applies for now. Each key is a selector, and its value is the reason.',
  ),
  allow: optional(z.array(allowSchema), 'The blocking findings that you accept for good. They become warnings.'),
  rollout: optional(rolloutSchema, 'The order and pace of an apply, and how many failures stop it.'),
})

export type Config = z.output<typeof configSchema>
export type Settings = z.output<typeof settingsSchema>
export type Account = z.output<typeof accountSchema>
export type Stack = z.output<typeof stackSchema>
export type RolloutSettings = z.output<typeof rolloutSchema>

/** Keys from the top of the config down to a value. */

export interface Problem {
  path: Path
  message: string
}

/** For suggestions when a key is misspelt. */
export function keysAllowedAt(path: Path): string[] {
  const [section] = path
  if (path.length === 0) return Object.keys(configSchema.shape)
  if (path.at(-2) === 'overrides') return Object.keys(settings)
  if (path.at(-1) === 'args') return ['init', 'plan']
  if (isSignInKey(path.at(-1))) return ['plan', 'apply']
  if (section === 'accounts') return Object.keys(accountSchema.shape)
  if (section === 'stacks') return Object.keys(stackSchema.shape)
  return Object.keys(section === 'allow' ? allowSchema.shape : rolloutSchema.shape)
}
