# The key tells the states apart, so every location uses the default workspace.
accounts:
  dev:
    id: '111111111111'
    regions: [us-east-1]
  prod:
    id: '222222222222'
    regions: [us-east-1, eu-west-1]
backend-config:
  bucket: example-terraform-state
  region: us-east-1
  key: ${account}/${region}.tfstate
vars:
  role_arn: arn:aws:iam::${account_id}:role/terraform
