import type { Message } from './wire.js'

const FLAG_FIELDS = { required: 4, optional: 5, computed: 6, sensitive: 7 }

type Attributes = Record<string, [type: unknown, ...flags: (keyof typeof FLAG_FIELDS)[]]>

export interface ResourceType {
  service: string
  /** The attribute that names an object, and forces its replacement. */
  namedBy: string
  isGlobal?: boolean
  attributes: Attributes
}

/** From v6 on, a regional object has a `region` and is looked for there. */
const remembersRegion = process.env.SIMCLOUD_MAJOR === '6'

function resource(
  service: string,
  namedBy: string,
  options: { isGlobal?: boolean; extra?: Attributes } = {},
): ResourceType {
  const attributes: Attributes = {
    id: ['string', 'computed'],
    arn: ['string', 'computed'],
    [namedBy]: ['string', 'required'],
    description: ['string', 'optional'],
    secret: ['string', 'optional', 'sensitive'],
    tags: [['map', 'string'], 'optional'],
    ...(remembersRegion && !options.isGlobal && { region: ['string', 'optional', 'computed'] }),
    ...options.extra,
  }
  return { service, namedBy, isGlobal: options.isGlobal, attributes }
}

export const RESOURCES: Record<string, ResourceType> = {
  aws_sqs_queue: resource('sqs', 'name'),
  aws_ssm_document: resource('ssm', 'name'),
  aws_s3_bucket: resource('s3', 'bucket'),
  aws_kms_key: resource('kms', 'description'),
  aws_iam_role: resource('iam', 'name', { isGlobal: true, extra: { assume_role_policy: ['string', 'optional'] } }),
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
export function schemas(): Message {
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
    ...Object.entries(RESOURCES).map(([name, { attributes }]): Message[number] => [2, named(name, attributes)]),
    [3, named('aws_caller_identity', { id: ['string', 'computed'], account_id: ['string', 'computed'] })],
  ]
}
