// Small repositories of the kinds that people have, each with its true states.

export const block = (body = '') => `terraform {\n  backend "s3" {\n${body}\n  }\n}\n`
export const RESOURCE = 'resource "terraform_data" "a" {}\n'
export const s3 = (body = '') => block(body) + RESOURCE
export const address = (key, bucket = 'b') => `bucket = "${bucket}"\nkey = "${key}"\nregion = "us-west-2"\n`
export const provider = (region, more = '') => `provider "aws" {\n  region = ${region}\n  ${more}\n}\n`
export const variable = (name, value = undefined) => `variable "${name}" {\n${value ? `default = ${value}\n` : ''}}\n`
export const BY_VARIABLE = variable('region') + provider('var.region')
export const WITH_DEFAULT = variable('region', '"us-east-1"') + provider('var.region')
export const FIXED = provider('"us-east-1"')
export const WHOLE = s3(address('app'))
export const SIZE = variable('size')
export const size = 'size = 1\n'
export const job = (body) => `on: push\njobs:\n  ship:\n${body.replace(/^/gm, '    ')}\n`

/** A state is `id | dir | bucket/key | workspace | variable files`. */
export const READABLE: [string, Record<string, string>, string[], string?][] = [
  ['a whole block', { 'main.tf': WHOLE + WITH_DEFAULT }, ['us-east-1 | . | b/app | default |']],
  [
    'a region that is added to a live one',
    { 'my infra/main.tf': WHOLE + BY_VARIABLE, 'my infra/terraform.tfvars': 'region = "eu-west-1"' },
    ['eu-west-1 | my infra | b/app | default |', 'us-east-1 | my infra | b/app | us-east-1 |'],
    'US-East-1, eu-west-1',
  ],
  [
    'backend files by environment, and no script',
    {
      'main.tf': s3() + FIXED,
      'prod.s3.tfbackend': address('p', 'c'),
      'dev.s3.tfbackend': address('d'),
      'x.tfbackend.example': address('x'),
    },
    ['dev/us-east-1 | . | b/d | default |', 'prod/us-east-1 | . | c/p | default |'],
  ],
  [
    'regions of production that have nicknames',
    {
      'main.tf': s3('bucket = "b"\nregion = "us-west-2"') + BY_VARIABLE,
      'prod/ireland.tfvars': 'region = "eu-west-1"',
      'prod/virginia.tfvars': 'region = "us-east-1"',
      'deploy.sh': 'terraform init -backend-config="key=$ENV/$SITE"\nterraform apply -var-file="$ENV/$SITE.tfvars"',
    },
    [
      'eu-west-1 | . | b/prod/ireland | default | prod/ireland.tfvars',
      'us-east-1 | . | b/prod/virginia | default | prod/virginia.tfvars',
    ],
  ],
  ...[['prod'], ['prod', 'stage']].map((accounts): (typeof READABLE)[number] => {
    const places = accounts.flatMap((account) => [
      [account, 'euw1', 'eu-west-1'],
      [account, 'use1', 'us-east-1'],
    ])
    const files = places.map(([account, short, region]) => [`${account}-${short}.tfvars`, `region = "${region}"`])
    const script = `for w in ${places.map(([account, short]) => `${account}-${short}`).join(' ')}; do
      terraform workspace select $w\n terraform apply -var-file=$w.tfvars\n done`
    return [
      `workspaces of ${accounts} that abbreviate their regions`,
      { 'main.tf': WHOLE + BY_VARIABLE, 'deploy.sh': script, ...Object.fromEntries(files) },
      places.map(([account, short, region]) => {
        const name = `${account}-${short}`
        return `${accounts.length > 1 ? `${account}/` : ''}${region} | . | b/app | ${name} | ${name}.tfvars`
      }),
    ]
  }),
  [
    'backend files and variable files by region',
    {
      'app/main.tf': s3() + variable('aws_region', '"us-east-1"') + provider('var.aws_region') + SIZE,
      'app/backend/eu-west-1.tfvars': address('eu'),
      'app/backend/us-east-1.tfvars': address('us'),
      'app/vars/eu-west-1.tfvars': size,
      'app/vars/common.tfvars': size,
    },
    [
      'eu-west-1 | app | b/eu | default | app/vars/common.tfvars app/vars/eu-west-1.tfvars',
      'us-east-1 | app | b/us | default | app/vars/common.tfvars',
    ],
  ],
  [
    'prefixed files, with a region that one environment lacks',
    {
      'main.tf': s3() + BY_VARIABLE + SIZE,
      ...Object.fromEntries(
        ['prod-us-east-1', 'prod-eu-west-1', 'dev-us-east-1'].flatMap((name) => [
          [`backends/${name}.hcl`, address(name)],
          [`${name}.tfvars`, size],
        ]),
      ),
    },
    [
      'dev/us-east-1 | . | b/dev-us-east-1 | default | dev-us-east-1.tfvars',
      'prod/eu-west-1 | . | b/prod-eu-west-1 | default | prod-eu-west-1.tfvars',
      'prod/us-east-1 | . | b/prod-us-east-1 | default | prod-us-east-1.tfvars',
    ],
  ],
  [
    'a folder of settings for each of two teams, beside the root',
    {
      'src/main.tf': s3('key = "app"') + BY_VARIABLE,
      'config/blue/backend.conf': 'bucket = "blue"',
      'config/blue/terraform.tfvars': 'region = "eu-west-1"',
      'config/green/backend.conf': 'bucket = "green"',
      'config/green/terraform.tfvars': 'region = "us-east-1"',
    },
    [
      'blue/eu-west-1 | src | blue/app | default | config/blue/terraform.tfvars',
      'green/us-east-1 | src | green/app | default | config/green/terraform.tfvars',
    ],
  ],
  [
    'one backend file for each account, and a global root',
    {
      'shop/state.tfvars': 'bucket = "shop"\nregion = "us-west-2"',
      'shop/eu-west-1/app/main.tf': s3('key = "app"') + BY_VARIABLE,
      'shop/iam/main.tf': `${s3('key = "iam"')}resource "aws_iam_group" "a" {}\n`,
      'bank/state.tfvars': 'bucket = "bank"',
      'bank/app/main.tf': s3('key = "app"') + FIXED,
    },
    [
      'app/bank/us-east-1 | bank/app | bank/app | default |',
      'app/shop/eu-west-1 | shop/eu-west-1/app | shop/app | default |',
      'iam/shop | shop/iam | shop/iam | default |',
    ],
  ],
  [
    'backend files that are named for their roots',
    {
      'app/main.tf': s3() + FIXED,
      'db/main.tf': s3() + FIXED,
      'backends/dev/app.hcl': address('dev-app'),
      'backends/prod/app.hcl': address('prod-app'),
      'backends/prod/db.hcl': address('prod-db'),
    },
    [
      'app/dev/us-east-1 | app | b/dev-app | default |',
      'app/prod/us-east-1 | app | b/prod-app | default |',
      'db/prod/us-east-1 | db | b/prod-db | default |',
    ],
  ],
  [
    'folders by environment and region, beside modules and examples',
    {
      'envs/dev/us-east-1/main.tf': `${s3(address('a'))}module "a" {\n source = "../../../shared"\n}\n`,
      'envs/prod/us-east-1/main.tf': s3(address('b')),
      'envs/prod/eu-west-1/main.tf':
        s3(address('c')) + provider('"eu-west-1"') + provider('"us-east-1"', 'alias = "cdn"'),
      'global/main.tf': s3(address('g')) + FIXED,
      'shared/main.tf': BY_VARIABLE,
      'modules/unused/main.tf': SIZE,
      'examples/simple/main.tf': BY_VARIABLE,
    },
    [
      'envs/dev/us-east-1 | envs/dev/us-east-1 | b/a | default |',
      'envs/prod/eu-west-1 | envs/prod/eu-west-1 | b/c | default |',
      'envs/prod/us-east-1 | envs/prod/us-east-1 | b/b | default |',
      'global/shared/us-east-1 | global | b/g | default |',
    ],
  ],
  [
    'one alias',
    { 'main.tf': WHOLE + WITH_DEFAULT + provider('"eu-west-1"', 'alias = "far"') },
    ['default | . | b/app | default |'],
  ],
  [
    'a loop',
    {
      'main.tf': `${WHOLE}resource "aws_vpc" "a" {\n for_each = toset(["us-east-1", "eu-west-1"])\n region = each.key\n}\n`,
    },
    ['default | . | b/app | default |'],
  ],
  [
    'a map by workspace',
    {
      'main.tf': `${WHOLE}locals {\n where = { dev = "us-east-1", prod = "eu-west-1" }\n}\n${provider('local.where[terraform.workspace]')}`,
    },
    ['dev/us-east-1 | . | b/app | dev |', 'prod/eu-west-1 | . | b/app | prod |'],
  ],
  [
    'a Makefile whose targets share the work',
    {
      'infra/main.tf': WHOLE + BY_VARIABLE,
      'infra/vars/dev.tfvars': 'region = "us-east-1"',
      'infra/vars/prod.tfvars': 'region = "eu-west-1"',
      Makefile:
        'ENV ?= dev\nTF := terraform -chdir=infra\nselect:\n\t@$(TF) workspace select app-$(ENV) || $(TF) workspace new app-$(ENV)\nplan:\n\t$(TF) plan \\\n\t  -var-file vars/$(ENV).tfvars\n',
    },
    [
      'dev/us-east-1 | infra | b/app | app-dev | infra/vars/dev.tfvars',
      'prod/eu-west-1 | infra | b/app | app-prod | infra/vars/prod.tfvars',
    ],
  ],
  [
    'a script with a loop',
    {
      'tf/main.tf': s3('bucket = "b"') + BY_VARIABLE,
      'bin/ship':
        '#!/bin/sh\nAPP=shop\ncd "$(dirname "$0")/../tf"\nfor r in us-east-1 eu-west-1; do\n  # terraform workspace select old\n  terraform init -backend-config="key=${APP}/$r"\n  terraform apply -var region=$r\ndone\n',
    },
    ['eu-west-1 | tf | b/shop/eu-west-1 | default |', 'us-east-1 | tf | b/shop/us-east-1 | default |'],
  ],
  [
    'a matrix',
    {
      'tf/main.tf': WHOLE + BY_VARIABLE,
      '.github/workflows/a.yml': job(
        'strategy:\n  matrix:\n    env: [dev, prod]\n    region: [us-east-1, eu-west-1]\n    exclude: [{ env: dev, region: eu-west-1 }]\nenv:\n  TF_WORKSPACE: ${{ matrix.region }}_${{ matrix.env }}\ndefaults: { run: { working-directory: tf } }\nsteps:\n  - run: terraform apply',
      ),
    },
    [
      'dev/us-east-1 | tf | b/app | us-east-1_dev |',
      'prod/eu-west-1 | tf | b/app | eu-west-1_prod |',
      'prod/us-east-1 | tf | b/app | us-east-1_prod |',
    ],
  ],
  [
    'a script for another root',
    {
      'a/main.tf': s3(address('a')) + FIXED,
      'b/main.tf': s3(address('b')) + FIXED,
      'x.sh': 'cd b\nterraform workspace select main\n',
    },
    ['a/us-east-1 | a | b/a | default |', 'b/us-east-1 | b | b/b | main |'],
  ],
  [
    'a key that is made of the parts of a file name',
    {
      'main.tf': s3('bucket = "b"') + BY_VARIABLE + SIZE,
      'vars/us-east-1-pre-prod.tfvars': size,
      'vars/eu-west-1-prod.tfvars': size,
      'go.sh':
        'REGION=$1\nENV=$2\nterraform init -backend-config key=$ENV/$REGION\nterraform plan -var-file=vars/$REGION-$ENV.tfvars',
    },
    [
      'pre-prod/us-east-1 | . | b/pre-prod/us-east-1 | default | vars/us-east-1-pre-prod.tfvars',
      'prod/eu-west-1 | . | b/prod/eu-west-1 | default | vars/eu-west-1-prod.tfvars',
    ],
  ],
  [
    'a target for each workspace',
    {
      'main.tf': WHOLE + FIXED + SIZE,
      'dev.tfvars': size,
      'prod.tfvars': size,
      Makefile: 'dev:\n\tterraform workspace select shop-dev\nprod:\n\tterraform workspace select shop-prod\n',
    },
    ['dev/us-east-1 | . | b/app | shop-dev | dev.tfvars', 'prod/us-east-1 | . | b/app | shop-prod | prod.tfvars'],
  ],
  [
    'files that beat a whole block',
    { 'src/main.tf': WHOLE + FIXED, 'env/dev.tfbackend': 'key = "d"', 'env/prod.tfbackend': 'key = "p"' },
    ['dev/us-east-1 | src | b/d | default |', 'prod/us-east-1 | src | b/p | default |'],
  ],
  [
    'several variable files in the folder of each environment',
    {
      'main.tf': s3() + FIXED + SIZE + variable('cidr'),
      ...Object.fromEntries(
        ['dev', 'prod'].flatMap((name) => [
          [`${name}/backend.tfvars`, address(name)],
          [`${name}/${name}.tfvars`, size],
          [`${name}/network.tfvars`, 'cidr = "a"'],
        ]),
      ),
    },
    [
      'dev/us-east-1 | . | b/dev | default | dev/dev.tfvars dev/network.tfvars',
      'prod/us-east-1 | . | b/prod | default | prod/network.tfvars prod/prod.tfvars',
    ],
  ],
  [
    'a job that removes the workspace of a preview',
    {
      'main.tf': s3() + FIXED + SIZE,
      'a.hcl': address('app'),
      'ship.sh': 'terraform init -backend-config=a.hcl\nterraform workspace select main\nterraform apply',
      'clean.sh':
        'terraform init -backend-config=a.hcl\nterraform workspace select pr-$1\nterraform destroy -var size=0\nterraform workspace select default',
    },
    ['us-east-1 | . | b/app | main |'],
  ],
  [
    'a script that may be for either root, beside their own backend files',
    {
      'a/main.tf': s3() + FIXED,
      'a/state.hcl': address('a'),
      'b/main.tf': s3() + FIXED,
      'b/state.hcl': address('b'),
      'go.sh': 'cd "$1"\nterraform init -backend-config=key=roles -backend-config=bucket=$2',
    },
    ['a/us-east-1 | a | b/a | default |', 'b/us-east-1 | b | b/b | default |'],
  ],
  [
    'a shared backend file, passed in the step of another CI system for one root',
    {
      'app/main.tf': s3('key = "app"') + FIXED,
      'hub/main.tf': s3(address('hub', 'c')) + FIXED,
      'app/parts/unused/main.tf': RESOURCE,
      'envs/dev.hcl': 'bucket = "dev"',
      '.circleci/config.yml':
        'steps:\n  - run:\n      command: terraform init -backend-config=key=main -backend-config=../envs/dev.hcl\n      working_directory: ~/repo/app\n',
      'go.sh': 'terraform init -backend-config=../envs/dev.hcl -backend-config=key=main',
    },
    ['app/us-east-1 | app | dev/main | default |', 'hub/us-east-1 | hub | c/hub | default |'],
  ],
  [
    'a script with a wrong path, a stale block, and an alias that only one environment needs',
    {
      'main.tf': s3(address('dev/old')) + BY_VARIABLE + provider('"us-east-1"', 'alias = "cdn"'),
      'envs/dev/backend.hcl': address('dev/app'),
      'envs/dev/terraform.tfvars': 'region = "us-east-1"',
      'envs/prod/backend.hcl': address('prod/app'),
      'envs/prod/terraform.tfvars': 'region = "eu-west-1"',
      'bin/go.sh': 'terraform init -backend-config=../envs/dev/backend.hcl',
    },
    [
      'dev | . | b/dev/app | default | envs/dev/terraform.tfvars',
      'prod | . | b/prod/app | default | envs/prod/terraform.tfvars',
    ],
  ],
  [
    'Atlantis',
    {
      'a/main.tf': WHOLE + FIXED,
      'atlantis.yaml': 'projects:\n  - { dir: a, workspace: qa }\n  - { dir: a, workspace: live }\n',
    },
    ['live/us-east-1 | a | b/app | live |', 'qa/us-east-1 | a | b/app | qa |'],
  ],
]

/** With what `init` must ask for. */
export const UNREADABLE: [string, Record<string, string>, RegExp, string?][] = [
  ['an empty block', { 'main.tf': s3() + FIXED }, /`bucket` of the live state, which main.tf:2 leaves open[^]*`key`/],
  ['a block without a key', { 'main.tf': s3('bucket = "b"') + BY_VARIABLE }, /the `key`/, 'us-east-1 eu-west-1'],
  ['no region', { 'main.tf': WHOLE + BY_VARIABLE }, /the region, which the code does not name/],
  [
    'one state and two regions to choose from',
    { 'main.tf': WHOLE + BY_VARIABLE },
    /us-east-1 and eu-west-1 cannot share a state/,
    'us-east-1 eu-west-1',
  ],
  [
    'two variable files for one state',
    { 'main.tf': WHOLE + FIXED + SIZE, 'dev.tfvars': size, 'prod.tfvars': size },
    /dev.tfvars and prod.tfvars cannot share/,
  ],
  [
    'code that reads the workspace',
    { 'main.tf': `${WHOLE}${FIXED}locals { a = terraform.workspace }\n` },
    /main.tf:\d+ shows that workspaces are in use/,
  ],
  [
    'a workspace that is selected at the desk',
    { 'main.tf': WHOLE + FIXED, '.terraform/environment': 'prod' },
    /environment shows that workspaces are in use/,
  ],
  [
    'a workspace from an argument',
    { 'main.tf': WHOLE + FIXED, 'go.sh': 'terraform workspace select "$1"' },
    /go.sh:1 shows that workspaces are in use/,
  ],
  [
    'a workspace in prose',
    { 'main.tf': WHOLE + FIXED, 'README.md': '```\nterraform workspace new mine\n```' },
    /README.md:2 shows that workspaces are in use/,
  ],
  [
    'a workspace in another language',
    { 'main.tf': WHOLE + FIXED, 'go.py': 'run(["terraform", "workspace", "select", env])' },
    /go.py:1 shows that workspaces are in use/,
  ],
  [
    'a key that beats the block',
    { 'main.tf': WHOLE + FIXED, 'go.sh': 'terraform init -backend-config=key=$(whoami)' },
    /`key`, which go.sh:1 passes/,
  ],
  [
    'a key that depends on a branch of the script',
    {
      'main.tf': WHOLE + FIXED,
      'go.sh': 'if [ "$1" ]; then K=a; else K=b; fi\nterraform init -backend-config="key=$K"',
    },
    /`key`, which go.sh:2 passes/,
  ],
  [
    'a backend file that is not committed',
    { 'main.tf': s3() + FIXED, Makefile: 'init:\n\tterraform init -backend-config=secret.hcl\n' },
    /backend file that Makefile:2 passes/,
  ],
  [
    'a module that reads the workspace',
    { 'main.tf': `${WHOLE}${FIXED}module "m" { source = "./m" }`, 'm/main.tf': 'locals { a = terraform.workspace }' },
    /m\/main.tf:1 shows that workspaces are in use/,
  ],
  [
    'two roots with one key',
    { 'a/main.tf': WHOLE + FIXED, 'b/main.tf': WHOLE + FIXED },
    /a\/main.tf:2 and b\/main.tf:2 cannot share/,
  ],
  [
    "another account's backend file",
    {
      'shop/state.tfvars': 'bucket = "shop"',
      'shop/a/main.tf': s3('key = "a"') + FIXED,
      'bank/a/main.tf': s3('key = "b"') + FIXED,
    },
    /`bucket` of the live state, which bank/,
  ],
]
