/**
 * What a value looks like. A `reference` is never a credential. `plain` is what people call things: `orders-live`.
 * `odd` may be a password that a person made up: `Winter2024!`. `random` is what a machine draws.
 */
export type Look = 'reference' | 'plain' | 'odd' | 'random'

const SHORTEST_RANDOM = 12

const REFERENCES = [
  // A switch, a unit or a small number.
  /^([\s[\]{}]*|\d{1,3}|read|write|true|false|none|null|yes|no|on|off|(en|dis)abled|required|optional|seconds|minutes|hours|days|custom|basic|bearer|jwt|aws_iam|cognito_user_pools)$/i,
  // A value that is filled in later, or was taken out.
  /^(\w+ )?(\$[{(]+[\w.]*($|[ }):/-])|\{\{|\$([A-Z_][A-Z\d_]*|[a-z_]+|\d|(\.|env:)[\w.]+)($|\/)|%\w+%$|<[\w -]+>$|\*+$|\((sensitive|known)\b)/,
  // Where something is kept.
  /^(arn:|projects\/|alias\/|@Microsoft\.|(file|op|ssm|vault|secretsmanager|secretref):|[A-Z]:\\|(~|\.\.?)?\/[a-z_.-]{3,}(\/|$))/,
  /^https:\/\/[\w.-]+\/(secrets|keys)\/[\w/-]+$/,
  // The id of an AWS object.
  /^[a-z-]{1,20}-0[\da-f]{16}$/,
  // Address ranges.
  /^((\d{1,3}(\.\d{1,3}){3}(\/\d+)?|[\da-f]*:[\da-f:]+\/\d+)([, ]+|$))+$/i,
  // The public half of a key, also in base64.
  /^((ssh|ecdsa)-[\w-]+ AAAA|-----BEGIN [A-Z ]*(CERTIFICATE|PUBLIC KEY)|LS0tLS1CRUdJTiB(DRVJU|QVUJM))/,
]

const PIECES = /[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+/g
/** A vowel beside a common consonant, or one of the other pairs that words are full of. */
const USUAL_PAIR =
  /(?=[aeiouy][b-df-hk-npr-tv-x]|[b-df-hk-npr-tvw][aeiouy]|[cpstw]h|[bcfgpt]r|[bcfp]l|[cnprs]t|[gnrtd]s|n[cdgf]|r[dmnv]|ck|s[cpw]|mp|ll|ss|tt|pp|e[ae]|o[ou]|i[aeo]|a[iuy]|qu|ue)/gi
const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i
/** Names, paths and sentences do without these. */
const SYMBOL = /[!#$%&+;<>?\\^|~]|=$/
const WORD_AND_NUMBER = /^(?=.{8})([A-Z][a-z]+[_.-](?=[A-Z][a-z]))*[A-Za-z]{4,}\d{2,}$/
const SHOUTS_IN_PART = /^(?=.*[a-z]).*\b[A-Z]{6,}\b/
/** A path or a file's name may hold a digest. */
const PATH = /^[a-z][a-z_.-]{2,}\/[^\s+]*$|^[\w.-]+\.[a-z]{2,7}$/
const DIGEST = /^[\da-f]+$/

export function lookOf(value: string): Look {
  if (REFERENCES.some((pattern) => pattern.test(value))) return 'reference'
  const isPath = PATH.test(value)
  const runs = value.match(/[A-Za-z\d]+/g) ?? []
  const drawn = runs.filter((run) => isDrawn(run) && !(isPath && DIGEST.test(run))).join('').length
  if (drawn >= SHORTEST_RANDOM || UUID.test(value) || (!isPath && isScrambled(value))) return 'random'
  if (/^\/[\w./-]*$/.test(value) && drawn === 0) return 'reference'
  if (isPath || value.includes('://') || (drawn === 0 && value.split(' ').length > 2)) return 'plain'
  // A name may end in a few drawn characters that keep it unique.
  const isMostlyDrawn = drawn * 2 > runs.join('').length
  return isMostlyDrawn || [SYMBOL, WORD_AND_NUMBER, SHOUTS_IN_PART].some((sign) => sign.test(value)) ? 'odd' : 'plain'
}

/** Takes letters and digits only. A short run may be an abbreviation with a version, such as `nodejs20`. */
function isDrawn(run: string): boolean {
  if (/^\d+$/.test(run)) return run.length >= 16
  if (run.length >= SHORTEST_RANDOM) return DIGEST.test(run) || wordiness(run) < 0.6
  return (run.match(PIECES) ?? []).length > 3 ? wordiness(run) < 0.6 : run.length >= 8 && wordiness(run) < 0.35
}

/** Random characters of both cases, which symbols may have cut into short runs. */
function isScrambled(value: string): boolean {
  const hasBothCases = /[a-z]/.test(value) && /[A-Z]/.test(value)
  const letters = value.replace(/[^A-Za-z]/g, '').length
  return hasBothCases && letters >= 7 && /^\S{12,}$/.test(value) && wordiness(value) < 0.4
}

/**
 * The share of neighbouring letters that go together in words. It is about 0.9 for words and 0.3 for random letters.
 * Each change to a capital or a digit lowers it.
 */
function wordiness(text: string): number {
  const pieces = text.match(PIECES) ?? []
  const words = pieces.filter((piece) => !/^\d/.test(piece))
  const pairs = words.join('').length - words.length
  return (words.join(' ').match(USUAL_PAIR) ?? []).length / (pairs + (pieces.length - 1) / 2)
}
