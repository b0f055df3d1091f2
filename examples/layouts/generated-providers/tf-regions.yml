# One state, and one workspace, for each account. The script writes the blocks for that account's regions.
states: per-account
regions: [us-east-1, eu-west-1]
accounts:
  dev:
    id: '111111111111'
  prod:
    id: '222222222222'
generate: ./render-providers.sh
# What the script reads besides its own folder would go here too.
watch: [render-providers.sh]
