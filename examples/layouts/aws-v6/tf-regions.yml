# One state and one provider. Each resource names its own region.
states: per-account
regions: [us-east-1, eu-west-1]
