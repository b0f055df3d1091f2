# One state holds every region. Each region has a file with its provider and its module call.
states: per-account
regions: [us-east-1, eu-west-1]
