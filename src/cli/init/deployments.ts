// Puts together what the scripts and the files say about a root. What none of them says becomes a blank.
import { cloudOf } from '../../clouds/index.js'
import { canonical, type Fields, textAt } from '../../common/json.js'
import { groupBy, unique } from '../../common/lists.js'
import { code, codeList } from '../../common/words.js'
import { blank, isBlank } from '../../config/blank.js'
import { missingFields } from '../../matrix/address.js'
import { ADDRESS_FIELDS, type Backend } from '../../matrix/state.js'
import { evaluateBody, type Scope } from '../../source/evaluate.js'
import { allBlocks, blocksOf } from '../../source/module.js'
import { agree, isEnvironment, type Labels, labelsOf, mergeLabels } from './labels.js'
import { backendsInFiles, fileSets, isAutomatic, nearbyFiles, valuesIn } from './nearby-files.js'
import type { Settings, Usage, Workspace } from './parts.js'
import { keptVariables, type Place, placeOf, regionVariable, valueOf } from './places.js'
import { backendBlock } from './repository.js'
import type { ScriptRun } from './scripts.js'
import { type Reading, unknownWorkspace, usagesOf } from './usages.js'
import { localWorkspaces, workspacesInCode } from './workspaces.js'

/** One state. */
export interface Deployment extends Place {
  dir: string
  environment?: string
  workspace: string
  backendFiles: string[]
  backendConfig: Fields
  varFiles: string[]
  vars: Fields
  /** With the files and settings merged in. */
  backend: Backend
  evidence: string[]
  /** Nothing is deployed there yet. */
  isNew?: boolean
}

const labelsIn = ({ backend, workspace, variables }: Usage): Labels =>
  mergeLabels(variables?.labels, workspace?.labels, backend?.labels)
const keyOf = (part: Settings | Workspace | undefined): string =>
  canonical(part && ('name' in part ? part.name : [part.files, part.values]))

function distinct<Part extends Settings | Workspace>(parts: (Part | undefined)[]): Part[] {
  return [
    ...groupBy(
      parts.filter((part) => part !== undefined),
      keyOf,
    ).values(),
  ].map(([first]) => first)
}

/** A part that is known makes needless those that are only suspected. */
function preferKnown<Part>(parts: Part[], isKnown: (part: Part) => boolean): Part[] {
  return parts.some(isKnown) ? parts.filter(isKnown) : parts
}

/** `answered` are the workspaces that a person has named. */
export function deploymentsOf(reading: Reading, runs: ScriptRun[], answered: string[] = []): Deployment[] {
  const usages = wholeUsages(reading, runs, answered)
  const states = [...groupBy(usages, ({ backend, workspace }) => keyOf(backend) + keyOf(workspace)).values()]
  const deployments = states.flatMap((sharing) => {
    const places = sharing.filter((usage) => !sharing.some((other) => isFullerThan(other, usage)))
    const sets = [...groupBy(places, (usage) => canonical(labelsIn(usage))).values()].map(([first]) => first)
    const found = sets.map((usage) => deploymentOf(reading, usage))
    if (
      found.length === 1 ||
      found.some(({ backendConfig, backendFiles, workspace }) => isBlank([backendConfig, backendFiles, workspace]))
    )
      return found
    // One state cannot hold them all, so something that is not written down keeps them apart.
    const names = unique(sets.map((usage) => usage.variables?.evidence.at(-1) ?? ''))
    return found.map((one) => ({
      ...one,
      workspace: unknownWorkspace(`${names.slice(0, 2).join(' and ')} cannot share a state`),
    }))
  })
  const used = deployments.flatMap(({ varFiles }) => varFiles)
  const unused = nearbyFiles(reading.repository, reading.root, 'variables').flatMap(({ file }) =>
    used.includes(file) ? [] : file,
  )
  if (unused.length > 0)
    reading.notes.push(`No state was found for ${codeList(unused)}, which ${code(reading.root.dir)} could read.`)
  return withRegions(reading, deployments)
}

function isFullerThan(one: Usage, other: Usage): boolean {
  const size = ({ variables }: Usage): number =>
    (variables?.files.length ?? 0) * 100 + Object.keys(variables?.values ?? {}).length
  return (!other.variables || agree(labelsIn(one), labelsIn(other))) && size(one) > size(other)
}

/** Of the workspaces `shop-dev` and `shop-prod`, only the second word names the environment. */
function withoutSharedWords(usages: Usage[]): Usage[] {
  const names = unique(usages.flatMap(({ workspace }) => workspace?.labels.environment ?? []))
  const isName = (word: string): boolean =>
    names.length < 2 || isEnvironment(word) || !names.every((name) => name.split('-').includes(word))
  return usages.map(({ workspace, ...usage }) => {
    if (!workspace) return usage
    const { environment } = labelsOf(workspace.labels.environment ?? '', isName)
    return { ...usage, workspace: { ...workspace, labels: { ...workspace.labels, environment } } }
  })
}

/** Gives each usage the parts that it lacks, from those whose names agree with it. */
function wholeUsages(reading: Reading, runs: ScriptRun[], answered: string[]): Usage[] {
  const { repository, root } = reading
  const read = (isHearsay: boolean): Usage[] =>
    runs.filter((run) => run.isHearsay === isHearsay).flatMap((run) => usagesOf(reading, run))
  const scripted = read(false)
  const heard = read(true).map(({ backend, workspace, variables }) => ({
    backend: scripted.some((usage) => usage.backend) ? undefined : backend,
    workspace: scripted.some((usage) => usage.workspace) ? undefined : workspace,
    variables: scripted.length > 0 ? undefined : variables,
  }))
  const said = withoutSharedWords([...scripted, ...heard])

  const saidBackends = distinct(said.map(({ backend }) => backend))
  const passed = saidBackends.flatMap(({ files }) => files)
  const inFiles = backendsInFiles(repository, root).filter(({ files }) => !files.every((file) => passed.includes(file)))
  const isWhole = (part: Settings): boolean =>
    !isBlank([part.files, part.values]) && missingFields(backendOf(reading, part)).length === 0
  // What a script passes beats a file that it does not use, unless the script leaves it open which file it means.
  const sure = saidBackends.filter(({ files }) => !isBlank(files))
  const siblings = sure.every(({ values }) => Object.keys(values).length === 0)
    ? inFiles.filter((part) => sure.length === 0 || isWhole(part))
    : []
  const backends = preferKnown([...saidBackends, ...siblings], ({ files }) => !isBlank(files))

  const selected = distinct([
    ...answered.map((name) => ({ name, labels: labelsOf(name), evidence: ['your answer'] })),
    ...said.map(({ workspace }) => workspace),
    ...localWorkspaces(reading),
  ])
  const isNamed = ({ name }: Workspace): boolean => !isBlank(name)
  const isSettled = selected.some(isNamed)
  const candidates = preferKnown([...selected, ...(isSettled ? [] : workspacesInCode(reading))], isNamed)
  const workspaces = candidates.some(isNamed) ? candidates : candidates.slice(0, 1)
  for (const { evidence } of selected.filter((one) => !isNamed(one) && isSettled && answered.length === 0))
    reading.notes.push(
      `${evidence[0]} selects a workspace that could not be read. \`--inspect\` lists those that no location owns.`,
    )

  const among = <Part extends Settings | Workspace>(parts: Part[], part?: Part): Part | undefined =>
    parts.some((other) => keyOf(other) === keyOf(part)) ? part : undefined
  const seeds: Usage[] = said.map(({ backend, workspace, variables }) => ({
    backend: among(backends, backend),
    workspace: among(workspaces, workspace),
    variables,
  }))
  for (const backend of backends)
    if (!seeds.some((seed) => keyOf(seed.backend) === keyOf(backend))) seeds.push({ backend })
  for (const workspace of workspaces)
    if (!seeds.some((seed) => keyOf(seed.workspace) === keyOf(workspace))) seeds.push({ workspace })

  const fitting = <Part extends Settings | Workspace>(parts: Part[], usage: Usage): Part[] =>
    parts.filter(({ labels }) => agree(labels, labelsIn(usage)))
  const varFiles = nearbyFiles(repository, root, 'variables')
  const saidVariables = distinct(scripted.map(({ variables }) => variables))
  const stated = seeds.filter(({ backend, workspace, variables }) => backend || workspace || variables)
  return (stated.length > 0 ? stated : [{}])
    .flatMap((usage): Usage[] => {
      if (usage.backend || backends.length === 0) return [usage]
      return fitting(backends, usage).map((backend) => ({ ...usage, backend }))
    })
    .flatMap((usage): Usage[] => {
      if (usage.workspace || workspaces.length === 0) return [usage]
      const found = fitting(workspaces, usage)
      // A workspace without a name of its own, such as `default`, may be any of them.
      const named = preferKnown(found, ({ labels }) => Boolean(labels.environment ?? labels.region) || !usage.variables)
      const unknown = { name: unknownWorkspace('None is named like its files'), labels: {}, evidence: [] }
      return (named.length > 0 ? named : [unknown]).map((workspace) => ({ ...usage, workspace }))
    })
    .flatMap((usage): Usage[] => {
      if (usage.variables?.files.length) return [usage]
      const scriptedSets = usage.variables ? [] : fitting(saidVariables, usage)
      const hasOwnName =
        !usage.workspace ||
        isBlank(usage.workspace.name) ||
        usage.workspace.name !== 'default' ||
        workspaces.length === 1
      const files = varFiles.filter(({ labels }) => hasOwnName || !(labels.environment ?? labels.region))
      const sets = scriptedSets.length > 0 ? scriptedSets : fileSets(files, labelsIn(usage))
      return sets.length === 0
        ? [usage]
        : sets.map((set) => ({
            ...usage,
            variables: {
              files: set.files,
              values: { ...set.values, ...usage.variables?.values },
              labels: mergeLabels(usage.variables?.labels, set.labels),
              evidence: [...(usage.variables?.evidence ?? []), ...set.evidence],
            },
          }))
    })
}

function backendOf({ repository, root }: Reading, part: Settings | undefined, scope?: Scope): Backend {
  const block = backendBlock(root.module)
  const written = block && scope ? evaluateBody(block, scope) : root.backend.settings
  return { ...root.backend, settings: { ...written, ...valuesIn(repository, part?.files ?? []), ...part?.values } }
}

function scopeOf(
  { repository, root }: Reading,
  { varFiles, vars, workspace }: Pick<Deployment, 'varFiles' | 'vars' | 'workspace'>,
): Scope {
  const automatic = [...repository.values.keys()].filter((file) => isAutomatic(root, file))
  const files = [
    ...automatic.filter((file) => !file.includes('.auto.')),
    ...automatic.filter((file) => file.includes('.auto.')),
    ...varFiles,
  ]
  return {
    module: root.module,
    workspace: isBlank(workspace) ? undefined : workspace,
    variables: { ...valuesIn(repository, files), ...vars },
  }
}

/** A backend file is cited by the line of the last part of the address that it gives. */
function withLine({ repository, root }: Reading, file: string): string {
  const lines = repository.texts.get(file)?.split('\n') ?? []
  const fields = (ADDRESS_FIELDS[root.backend.type] ?? []).join('|')
  const index = lines.findLastIndex((line) => new RegExp(`^\\s*"?(${fields})"?\\s*[=:]`).test(line))
  return index < 0 ? file : `${file}:${index + 1}`
}

function deploymentOf(reading: Reading, usage: Usage): Deployment {
  const { root } = reading
  const { environment, region } = labelsIn(usage)
  const inputs = {
    workspace: usage.workspace?.name ?? 'default',
    varFiles: usage.variables?.files ?? [],
    vars: { ...usage.variables?.values },
  }
  const variable = regionVariable(root.module)
  const folderRegion = labelsOf(root.dir).region
  const plain = scopeOf(reading, inputs)
  // A default is what holds when nothing is said, and a name for a region says something.
  const named = region ?? (variable && valueOf(plain, variable) === undefined ? folderRegion : undefined)
  if (named && variable && plain.variables[variable] === undefined) inputs.vars[variable] = named
  const scope = scopeOf(reading, inputs)
  const place = placeOf(scope, region ?? folderRegion)
  const { region: passedRegion, ...vars } = inputs.vars

  const backendFiles = usage.backend?.files ?? []
  const backend = backendOf(reading, usage.backend, scope)
  const block = backendBlock(root.module)
  // OpenTofu computes some parts itself.
  const isComputed = (field: string): boolean =>
    backend.settings[field] === undefined && block?.attributes[field] !== undefined
  const lacking = isBlank(backendFiles) ? [] : missingFields(backend).filter((field) => !isComputed(field))
  const samples = (ADDRESS_FIELDS[backend.type] ?? []).filter(
    (field) =>
      /^<.*>$|^__.*__$|^#\{|^\$\{|^(REPLACE|CHANGE)[_-]?ME/i.test(textAt(backend.settings, field) ?? '') &&
      !isBlank(backend.settings[field]),
  )
  const blanks = Object.fromEntries(
    [...lacking, ...samples].map((field) => [
      field,
      blank(`the \`${field}\` of the live state, which ${root.backendAt} leaves open`),
    ]),
  )
  return {
    ...inputs,
    ...place,
    dir: root.dir,
    environment,
    vars: {
      ...vars,
      ...(place.spans && passedRegion !== undefined && { region: passedRegion }),
      ...(place.regions.length > 0 && keptVariables(scope, place)),
    },
    backendFiles,
    backendConfig: { ...usage.backend?.values, ...blanks },
    backend: { ...backend, settings: { ...backend.settings, ...blanks } },
    evidence: unique([
      ...(root.hasBackendBlock ? [root.backendAt] : []),
      ...(usage.backend?.evidence.map((at) => withLine(reading, at)) ?? []),
      ...[usage.workspace, usage.variables].flatMap((part) => part?.evidence ?? []),
    ]),
  }
}

/** `--regions` says what the code does not, and adds regions to a root that takes its region as a variable. */
function withRegions(reading: Reading, deployments: Deployment[]): Deployment[] {
  const { root, given, notes } = reading
  const variable = regionVariable(root.module)
  const inRegion = (deployment: Deployment, region: string): Deployment => {
    const { region: kept, ...vars } = deployment.vars
    return {
      ...deployment,
      regions: [region],
      vars: { ...vars, ...(variable && variable !== 'region' && { [variable]: region }) },
    }
  }
  const isUnused = deployments.every(({ evidence }) => evidence.length === 0)
  const placed = deployments.flatMap((deployment): Deployment[] => {
    const { regions, spans, workspace, backend, backendConfig, backendFiles } = deployment
    if (regions.length > 0) {
      const isMovable =
        !spans &&
        deployments.length === 1 &&
        !labelsOf(root.dir).region &&
        variable !== undefined &&
        !isBlank([workspace, backendConfig])
      const added = isMovable ? given.filter((region) => !regions.includes(region)) : []
      const live = added.length > 0 && variable !== 'region' ? inRegion(deployment, regions[0] ?? '') : deployment
      return [live, ...added.map((region) => ({ ...inRegion(deployment, region), workspace: region, isNew: true }))]
    }
    if (spans) {
      // A global root's region is only its provider's default.
      const usesCloud = allBlocks(root.module, 'resource').some(
        ({ labels: [type = ''] }) => cloudOf(type)?.isRegionalByDefault,
      )
      const hasLoop = blocksOf(root.module, 'variable').some(({ labels: [name = ''] }) =>
        /(region|location)s?$/.test(name),
      )
      const fallback = hasLoop ? undefined : (textAt(backend.settings, 'region') ?? (usesCloud ? undefined : 'global'))
      return [
        {
          ...deployment,
          regions: given.length > 0 ? given : [fallback ?? blank('the regions, which the code does not name')],
        },
      ]
    }
    if (given.length <= 1) return [inRegion(deployment, given[0] ?? blank('the region, which the code does not name'))]
    return given.map((region) => {
      const one = inRegion(deployment, region)
      if (isUnused && !isBlank(workspace)) return { ...one, workspace: region, isNew: true }
      if (isBlank([workspace, backendConfig, backendFiles])) return one
      return {
        ...one,
        workspace: unknownWorkspace(
          'The code does not say which region its state holds. If one is live in `default`, write ${region} and add `default-workspace`',
        ),
      }
    })
  })
  const left = given.filter((region) => !placed.some(({ regions }) => regions.includes(region)))
  if (left.length > 0)
    notes.push(`The files of ${code(root.dir)} name its regions, so ${codeList(left)} was not added to it.`)
  const unset = blocksOf(root.module, 'variable').flatMap(({ labels: [name = ''], attributes }) =>
    'default' in attributes || /^regions?$/.test(name) || placed.every((one) => name in scopeOf(reading, one).variables)
      ? []
      : name,
  )
  if (unset.length > 0)
    notes.push(
      `Nothing sets ${codeList(unset)} for ${code(root.dir)}. Use \`vars\`, or \`TF_VAR_\` variables in the job.`,
    )
  return placed
}
