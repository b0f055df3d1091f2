# The folder tells the states apart, so every location uses the default workspace.
regions: [us-east-1, eu-west-1]
dir: regions/${region}
