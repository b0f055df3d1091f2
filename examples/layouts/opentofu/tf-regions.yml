# Needs OpenTofu 1.9 or later: `tool: tofu` in the workflow, or `--tool tofu`.
states: per-account
regions: [us-east-1, eu-west-1]
vars:
  regions: ${regions}
  provider_regions: ${provider_regions}
