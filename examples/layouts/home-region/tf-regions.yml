# The home region is applied first, and its outputs reach the other regions.
regions: [us-east-1, eu-west-1]
home: us-east-1
vars:
  is_home: ${is_home}
  log_bucket: ${home.outputs.log_bucket}
  log_key_arn: ${home.outputs.log_key_arn}
