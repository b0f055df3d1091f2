// Repositories as people have them: submodules, links, thin clones, rebases and containers.
import { readFileSync } from 'node:fs'
import { describe, expect, it } from '@jest/globals'
import { writeFiles } from '../../sandbox/files.js'
import { git, Remote } from '../../sandbox/remote.js'
import {
  approved,
  config,
  data,
  deployed,
  EU,
  expectApplied,
  expectRefusal,
  expectStatus,
  plainProject,
  planned,
  resultsOf,
  rulesOf,
  statusesOf,
  US,
  world,
} from './support.js'

const stateText = () => readFileSync(`${world.states}/${US}/terraform.tfstate`, 'utf8')
const gitmodules = (name, url) => ({ '.gitmodules': `[submodule "${name}"]\n path = ${name}\n url = ${url}\n` })

describe('a module in a submodule of a submodule', () => {
  function versions() {
    const [outer, inner] = [new Remote(`${world.dir}/outer`), new Remote(`${world.dir}/inner`)]
    const version = (text) =>
      outer.commit(`refs/hidden/${text}`, 'main', gitmodules('inner', '../inner'), {
        inner: inner.commit(`refs/hidden/${text}`, 'main', { 'main.tf': data(`"${text}"`) }),
      })
    const files = {
      ...plainProject({ regions: [US] }, 'module "it" { source = "./lib/inner" }\n'),
      ...gitmodules('lib', '../outer'),
    }
    world.repo.remote.commit('refs/heads/main', 'main', files, { lib: version('old') })
    const pull = world.repo.openPull({})
    world.repo.push(pull, {}, { lib: version('new') })
    return pull
  }
  const withSubmodules = (workspace) => git(workspace, 'submodule', 'update', '--init', '--recursive', '--depth=1')

  it("is applied at the pull request's commit, or not at all", async () => {
    const pull = versions()
    world.inputs = { 'changed-only': 'true' }
    expectStatus(await world.plan(pull))
    world.repo.review(pull)
    const refused = { earlierSteps: withSubmodules, env: { GIT_ALLOW_PROTOCOL: 'https' } }
    const withoutAccess = (workspace) => {
      withSubmodules(workspace)
      git(workspace, 'fetch', '--no-recurse-submodules', 'origin', pull.mergeCommit)
    }
    await expectRefusal(
      world.say(pull, '/terraform apply', { ...refused, earlierSteps: withoutAccess }),
      /`lib` is a submodule.*`submodules: recursive`/,
    )
    await expectApplied(world.say(pull, '/terraform apply', { earlierSteps: withSubmodules }), [US])
    expect(stateText()).toContain('"new"')
  })
})

it('refuses code that an earlier step has edited, but not other files', async () => {
  const pull = world.repo.openPull({ ...plainProject({ regions: [US] }), 'README.md': '' })
  const editing = (files) => ({ earlierSteps: (workspace) => writeFiles(workspace, files) })
  await expectRefusal(world.plan(pull, editing({ 'main.tf': '' })), /`main.tf` was changed by an earlier step/)
  expect(world.repo.statusesOf(pull.head)['tf-regions/plan']).toBe('failure')
  expectStatus(await world.plan(pull, editing({ 'README.md': 'Built', 'ci.auto.tfvars': '' })))
})

describe('links', () => {
  it('are followed to a backend at both commits', async () => {
    const backend = (folder) => `terraform {\n backend "local" { workspace_dir = "${world.states}/${folder}" }\n}\n`
    await deployed({
      ...config({ regions: [US], dir: 'app' }),
      'app/main.tf': data(),
      'app/backend.tf': { linkTo: '../shared/backend.tf' },
      'shared/backend.tf': backend('old'),
      'shared/other.tf': backend('new'),
    })
    for (const change of [
      { 'shared/backend.tf': backend('new') },
      { 'app/backend.tf': { linkTo: '../shared/other.tf' } },
    ])
      expect(rulesOf(resultsOf((await planned(change)).run))).toEqual([`state-changed ${US}`])
  })

  it('are followed by `changed-only`, to files and through folders', async () => {
    world.inputs = { 'changed-only': 'true' }
    world.repo.commitToMain({
      ...config({ regions: [US, EU], dir: 'app', 'var-files': ['vars/${region}.tfvars'] }),
      'app/main.tf': plainProject({})['root.tf'] + data(),
      vars: { linkTo: 'settings' },
      [`settings/${US}.tfvars`]: '',
      [`settings/${EU}.tfvars`]: { linkTo: 'standard.tfvars' },
      'settings/standard.tfvars': '',
    })
    const { run } = await planned({ 'settings/standard.tfvars': '# Edited\n' })
    expect(Object.keys(statusesOf(resultsOf(run)))).toEqual([EU])
  })
})

describe('a region that is dropped', () => {
  const keyed = (regions) => ({ regions, 'backend-config': { path: `${world.states}/\${region}.tfstate` } })

  it('is found in a thin clone, or the run says that it could not look', async () => {
    await deployed(plainProject(keyed([US, EU])))
    const pull = world.repo.openPull(config(keyed([US])))
    const rulesAfter = async (earlierSteps) =>
      rulesOf(resultsOf(expectStatus(await world.plan(pull, { fetchOptions: ['--filter=blob:none'], earlierSteps }))))

    const sparse = (workspace) => git(workspace, 'sparse-checkout', 'set', '--no-cone', '/*', '!/main.tf')
    expect(await rulesAfter(sparse)).toEqual([`location-removed ${EU}`])
    const cutOff = (workspace) => {
      git(workspace, 'fetch', 'origin', pull.base)
      git(workspace, 'remote', 'set-url', 'origin', `file://${world.dir}/private`)
    }
    expect(await rulesAfter(cutOff)).toEqual(['not-checked base commit'])
    expect(world.repo.statusesOf(pull.head)['tf-regions/plan']).toBe('failure')
  })

  it.each(['rebase', 'squash'])(
    'in the first of several commits is found after a %s merge, in a container',
    async (method) => {
      await deployed(plainProject(keyed([US, EU])))
      const pull = world.repo.openPull(config(keyed([US])))
      for (const name of ['second', 'third']) world.repo.push(pull, { [name]: '' })
      const base = world.repo.commitToMain({ 'meanwhile.md': '' })
      world.repo.merge(pull, method)
      expect(pull.base).toBe(base)
      const run = expectStatus(
        await world.say(pull, '/terraform plan', { env: { GIT_TEST_ASSUME_DIFFERENT_OWNER: '1' } }),
      )
      expect(rulesOf(resultsOf(run))).toEqual([`location-removed ${EU}`])
    },
  )
})

it('only warns while a broken config is mended', async () => {
  world.repo.commitToMain({ ...plainProject({}), 'tf-regions.yml': 'regions: [' })
  const pull = await approved(config({ regions: [US] }))
  expect(world.shown(pull)).toContain('Removed locations were not checked')
  await expectApplied(world.say(pull, '/terraform apply'), [US])
})
