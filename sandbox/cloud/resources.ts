import type { Message, Values } from './wire.js'

const FLAG_FIELDS = { required: 4, optional: 5, computed: 6, sensitive: 7 }

type Attributes = Record<string, [type: unknown, ...flags: (keyof typeof FLAG_FIELDS)[]]>

export interface ResourceType {
  /** `REGION`, `ACCOUNT` and `NAME` stand for the object's own. */
  arn: string
  id?: string
  /** The attribute that names an object, and forces its replacement. `id` is for a name that the cloud makes up. */
  namedBy: string
  isGlobal?: boolean
  attributes: Attributes
}

function resource(type: Omit<ResourceType, 'attributes'>, extra: Attributes = {}): ResourceType {
  const attributes: Attributes = {
    [type.namedBy]: ['string', 'required'],
    id: ['string', 'computed'],
    arn: ['string', 'computed'],
    description: ['string', 'optional'],
    secret: ['string', 'optional', 'sensitive'],
    tags: [['map', 'string'], 'optional'],
    tags_all: [['map', 'string'], 'computed'],
    ...extra,
  }
  return { ...type, attributes }
}

/** `__tests__/real/sandbox.test.ts` compares these with the real provider's. */
const RESOURCES: Record<string, ResourceType> = {
  aws_sqs_queue: resource({
    arn: 'sqs:REGION:ACCOUNT:NAME',
    id: 'https://sqs.REGION.amazonaws.com/ACCOUNT/NAME',
    namedBy: 'name',
  }),
  aws_ssm_document: resource({ arn: 'ssm:REGION:ACCOUNT:document/NAME', namedBy: 'name' }),
  // A bucket has its region in every version, so it is found from any other.
  aws_s3_bucket: resource({ arn: 's3:::NAME', namedBy: 'bucket' }, { region: ['string', 'computed'] }),
  aws_kms_key: resource({ arn: 'kms:REGION:ACCOUNT:key/NAME', namedBy: 'id' }),
  aws_iam_role: resource(
    { arn: 'iam::ACCOUNT:role/NAME', namedBy: 'name', isGlobal: true },
    { assume_role_policy: ['string', 'optional'] },
  ),
}

export const typeOf = (name: string): ResourceType => RESOURCES[name] as ResourceType

/** From v6 on, a regional object has a `region` and is looked for there. */
export const remembersRegion = (major: number): boolean => major >= 6

export function attributesOf(name: string, major: number): Attributes {
  const { attributes, isGlobal } = typeOf(name)
  return remembersRegion(major) && !isGlobal
    ? { ...attributes, region: ['string', 'optional', 'computed'] }
    : attributes
}

/** Exactly the type's attributes, as Terraform demands. */
export function conform(type: string, major: number, values: Values): Values {
  return Object.fromEntries(Object.keys(attributesOf(type, major)).map((name) => [name, values[name] ?? null]))
}

function block(attributes: Attributes): Message {
  return Object.entries(attributes).map(([name, [type, ...flags]]) => [
    2,
    [[1, name], [2, JSON.stringify(type)], ...flags.map((flag): [number, number] => [FLAG_FIELDS[flag], 1])],
  ])
}

const LIST_NESTING = 2
const named = (name: string, attributes: Attributes): Message => [
  [1, name],
  [2, [[2, block(attributes)]]],
]

/** The answer to `GetProviderSchema`. */
export function schemas(major: number): Message {
  const provider: Message = [
    ...block({
      region: ['string', 'optional'],
      account: ['string', 'optional'],
      token: ['string', 'optional', 'sensitive'],
    }),
    [
      3,
      [
        [1, 'assume_role'],
        [2, block({ role_arn: ['string', 'optional'] })],
        [3, LIST_NESTING],
      ],
    ],
  ]
  return [
    [1, [[2, provider]]],
    ...Object.keys(RESOURCES).map((name): Message[number] => [2, named(name, attributesOf(name, major))]),
    [3, named('aws_caller_identity', { id: ['string', 'computed'], account_id: ['string', 'computed'] })],
  ]
}
