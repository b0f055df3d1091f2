import { parseJsonOrUndefined, textAt } from '../common/json.js'
import { code } from '../common/words.js'
import { awsSignIn } from './aws.js'
import { azureSignIn } from './azure.js'
import { googleSignIn } from './google.js'
import { type Identity, type SignInKey } from './keys.js'
import type { Claims, SignInMethod } from './method.js'

export const SIGN_IN_METHODS: SignInMethod[] = [awsSignIn, googleSignIn, azureSignIn]

/** Which clouds' sign-ins a user of the CLI replaces with their own credentials. */
export type OwnCredentials = 'aws' | 'all'

export function methodsOf(identity: Identity = {}): SignInMethod[] {
  return SIGN_IN_METHODS.filter(({ keys }) => keys.every((key) => key in identity))
}

/** The CLI's option that does without these settings. */
export function ownCredentialsFlag(keys: SignInKey[]): string {
  return keys.every((key) => key === 'aws-role') ? '--ignore-aws-role' : '--own-credentials'
}

/** The variables through which an account's id chooses the project or subscription, unless `env` chooses one. */
export function accountVariables(methods: SignInMethod[], id: string | undefined, env: object): Record<string, string> {
  if (id === undefined) return {}
  const names = methods
    .filter((method) => method.cloud.isAccountId(id) && !method.accountVariables.some((name) => name in env))
    .flatMap((method) => method.accountVariables)
  return Object.fromEntries(names.map((name) => [name, id]))
}

export function claimsOf(token: string): Claims | undefined {
  const payload = parseJsonOrUndefined(Buffer.from(token.split('.')[1] ?? '', 'base64url').toString())
  const [issuer, subject] = [textAt(payload, 'iss'), textAt(payload, 'sub')]
  return issuer && subject ? { issuer, subject } : undefined
}

/** One note for each cloud whose refusal of the token is in `failure`. */
export function explainRefusal(failure: string, identity: Identity, claims: Claims): string[] {
  return methodsOf(identity).flatMap((method) => {
    const trust = method.trustToAdd(failure, claims, identity)
    return trust ? `${method.name} refused this job's token, whose subject is ${code(claims.subject)}. ${trust}` : []
  })
}
