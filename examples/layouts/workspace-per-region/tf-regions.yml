# One folder. Each region gets a workspace of its own name.
regions: [us-east-1, eu-west-1]
