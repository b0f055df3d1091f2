import { fieldOf, type Fields, isList, isRecord } from '../../../common/json.js'
import { groupBy, unique } from '../../../common/lists.js'
import { code, codeList } from '../../../common/words.js'
import { withoutInstanceKeys } from '../../../plan/plan.js'
import { changingPart } from '../../../plan/redact.js'
import type { Risk } from '../../finding.js'
import type { FleetFacts, ForeignReference } from '../../fleet-facts.js'
import { literalsBehind } from '../../literals.js'
import { type PlacedObject, type PlacedPlan, placeOf, regionInUse } from '../../places/placed-plan.js'

const CROSSING_TYPE =
  /peering|replica|_copy$|global|accepter|multi_region|dashboard|aggregator|traffic_manager|frontdoor|^aws_(backup_plan|dlm_|ram_|arcregionswitch|sns_topic_subscription|vpc_ipam)/
const CROSSING_ARGUMENT =
  /peer|replica|cross_region|global|primary|secondary|failover|remote|copy|restore|snapshot|^source_(?!arn)|cloudfront|polic(y|ies)(_document|_text)?$/
const ONLY_A_LABEL = /^(tags?|tags_all|name|name_prefix|display_name|bucket|description|comment)$|(labels|annotations)$/
/** Policy documents, buses that forward events, and the certificate of a domain that CloudFront serves. */
const CROSSING_VALUE = /"Statement"\s*:|:event-bus\//
const EDGE_CERTIFICATE = /^aws_(api_gateway_domain_name|cognito_user_pool_domain|appsync_domain_name)\.certificate_arn$/

/** The texts that this change sets, each with the names that lead to it. */
function newTexts(value: unknown, old: unknown, path: string[]): [string[], string][] {
  if (typeof value === 'string') return value === old ? [] : [[path, value]]
  if (isList(value)) return value.flatMap((item, index) => newTexts(item, fieldOf(old, index), path))
  return Object.keys(isRecord(value) ? value : {})
    .filter((key) => fieldOf(value, key) !== fieldOf(old, key))
    .filter((key) => !ONLY_A_LABEL.test(key) && !CROSSING_ARGUMENT.test(key.toLowerCase()))
    .flatMap((key) => newTexts(fieldOf(value, key), fieldOf(old, key), [...path, key]))
}

/** The region that an object belongs in. Its zone is ignored in a state for one region, as the zone may be the mistake. */
function intendedRegion(placed: PlacedPlan, object: PlacedObject): string | undefined {
  const { change, cloud } = object
  if (placed.site.region === undefined && !cloud?.isRegionalByDefault) return object.after.region
  const withoutZone = { ...(isRecord(change.after) && change.after), zone: null, availability_zone: null }
  return regionInUse(placed, { ...object, after: placeOf(change.type, withoutZone) })
}

/** `written` holds the root's variables without the outputs of other locations. */
export function foreignReferencesOf(placed: PlacedPlan, stackRegions: string[], written: Fields): ForeignReference[] {
  const referencesOf = (object: PlacedObject): ForeignReference[] => {
    const { change, cloud, after } = object
    if (!cloud || change.kind === 'none' || after.global || CROSSING_TYPE.test(change.type)) return []
    const changing = change.kind === 'update' ? changingPart(change) : { before: null, after: change.after }
    const texts = newTexts(changing.after, changing.before, [])
    const referring = texts.filter(([, text]) => cloud.regionsReferredTo(text).length > 0)
    if (referring.length === 0) return []
    const [own, declaration] = [intendedRegion(placed, object), placed.code.declarationOf(change)]
    if (own === undefined || !declaration) return []
    return referring.flatMap(([path, text]) => {
      const argument = path.join('.')
      if (CROSSING_VALUE.test(text) || EDGE_CERTIFICATE.test(`${change.type}.${argument}`)) return []
      return unique(cloud.regionsReferredTo(text))
        .filter((region) => region !== own && stackRegions.includes(region))
        .filter((region) => literalsBehind(declaration, path, written).some((literal) => literal.includes(region)))
        .map((region) => ({ address: change.address, argument, region, source: declaration.block.source }))
    })
  }
  return placed.objects.flatMap(referencesOf)
}

/** The risks by location id. A line that many locations run is reported at the first of them. */
export function foreignReferences(results: readonly (FleetFacts & { id: string })[]): Map<string, Risk[]> {
  const uses = results.flatMap(({ id, foreignReferences = [] }) => foreignReferences.map((use) => ({ ...use, id })))
  const byLine = groupBy(uses, ({ address, argument, source }) =>
    [source ? `${source.file}:${source.line}` : withoutInstanceKeys(address), argument].join(),
  )
  const risks = new Map<string, Risk[]>()
  for (const members of byLine.values()) {
    const [{ id, address, argument, source }] = members
    const [ids, regions] = [unique(members.map((use) => use.id)), unique(members.map(({ region }) => region))]
    const risk: Risk = {
      rule: 'foreign-reference',
      about: argument,
      addresses: members.map((use) => use.address),
      sourceOf: () => source,
      describe: () => ({
        headline: `${code(withoutInstanceKeys(address))} points at ${codeList(regions)} from ${codeList(ids)}.`,
        detail: `Its ${code(argument)} is a literal ARN, zone or endpoint of that region. The apply fails, or one region then needs another to be up.`,
        fix: "Give each region its own: build the value from the region's variable, read it from a data source, or set it in `overrides`.",
      }),
    }
    risks.set(id, [...(risks.get(id) ?? []), risk])
  }
  return risks
}
