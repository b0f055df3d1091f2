# One state, and one workspace, for each account. The script writes the blocks for that account's regions.
states: per-account
regions: [us-east-1, eu-west-1]
accounts:
  dev:
    id: '111111111111'
  prod:
    id: '222222222222'
generate: ./render-providers.sh
# Under `changed-only`, a generated location is always planned unless this lists what the generator reads.
watch: [render-providers.sh]
