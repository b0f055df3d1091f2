import { memoized } from '../common/lists.js'

/**
 * How strongly a name says that its value is a credential.
 * `sure`: DB_PASSWORD. `doubtful`: PAYMENTS_KEY, TOKEN_STORE. `faint`: KEY_RING. `none`: REGION, SECRET_NAME.
 */
export type Weight = 'sure' | 'doubtful' | 'faint' | 'none'

/** Every name of any weight holds one of these. Nearly all texts are passed over by this test alone. */
export const HINT =
  /pass|pw|secret|token|cred|key|auth|sig|salt|pepper|psk|pat|hmac|hook|seed|sas|jwt|bearer|cookie|licen|crypt/i

// These read a name as lower-case words with a space between them. A word may be glued to the one before: `dbpassword`.
const KEY_USES =
  'api|access|account|admin|app|auth|client|customer|encryption|licen[cs]e|master|private|secret|shared|signing'
const CREDENTIAL = `pass(words?|wd|phrase|code)|pwd|secret|token|credentials?|authorization|(basic|http) ?auth|\\b(pass|pw)|(${KEY_USES}) ?key|access key id|(?<!key ?)(vault|role) secret id`
/** These last words only say in what form a credential is, or which of several it is. */
const QUALIFIER =
  'value|string|text|plaintext|data|contents?|json|pem|base|b|v|old|new|primary|secondary|prod|production|staging|test|dev'
const SURE = new RegExp(`(${CREDENTIAL})( (${QUALIFIER}))*$`)
const NAMES_CREDENTIAL = new RegExp(`(${CREDENTIAL})s?\\b`)
const NEVER_GLUED = 'creds?|sig|signature|pepper|psk|pat|hmac|seed|sas|jwt|bearer|cookie|licen[cs]e'
const SUGGESTIVE = `(keys?|pass|auth|salt|hook|encryption|signing|\\b(${NEVER_GLUED}))\\b`
const ENDS_SUGGESTIVE = new RegExp(`${SUGGESTIVE}$`)
const HOLDS_SUGGESTIVE = new RegExp(SUGGESTIVE)

/** Last words for what describes a credential, and may itself look random. */
const DESCRIBES =
  /\b(id|arn|name|alias|ref|version|file|path|dir|ur[il]|endpoint|host|bucket|table|prefix|suffix|digest|sha|checksum|fingerprint|thumbprint|tenant|audience|issuer|pattern|regexp?|format|template|characters|policy|algorithm|commit|revision|pool|principal|member|role|group|subject)s?$/
/** Keys and tokens that open nothing. */
const HARMLESS =
  /\b(public|pub|publishable|site|kms( master| encryption)?) ?keys?( (pem|data|base|b|openssh))?$|\b(creation|idempotency|lock|update|version) token$/
/** Charts and manifests put the name of a stored secret under these. */
const NAMES_STORED_SECRET = /\b(existing|pull|tls|password)\b.*secret( key)?$/
/** A policy's condition key, such as `aws:RequestTag/token`. */
const CONDITION_KEY = /^[a-z][a-z\d-]*:[A-Z]\w+[/:]/

/** The last word counts most: it says what the value is, and the others only what it belongs to. */
export const weightOf = memoized((name) => weigh(name.replace(/^TF_VAR_/, '')))

const inWords = (name: string): string => (name.match(/[A-Z]+(?![a-z])|[A-Z]?[a-z]+/g) ?? []).join(' ').toLowerCase()

/** Whether a name without weight gives no harmless reason for a random value either. */
export function isSilent(name: string): boolean {
  return name !== '' && ![HARMLESS, DESCRIBES, /\bhash$/].some((reason) => reason.test(inWords(name)))
}

function weigh(name: string): Weight {
  const words = inWords(name)
  if (HARMLESS.test(words) || CONDITION_KEY.test(name)) return 'none'
  if (SURE.test(words)) return NAMES_STORED_SECRET.test(words) ? 'doubtful' : 'sure'
  if (DESCRIBES.test(words)) return 'none'
  if (ENDS_SUGGESTIVE.test(words) || NAMES_CREDENTIAL.test(words)) return 'doubtful'
  return HOLDS_SUGGESTIVE.test(words) ? 'faint' : 'none'
}
