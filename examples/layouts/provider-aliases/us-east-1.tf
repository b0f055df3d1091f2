provider "aws" {
  alias  = "us-east-1"
  region = "us-east-1"
}

# Retiring the region empties the module. Delete this file only after that is applied.
module "us-east-1" {
  source    = "./modules/queue"
  count     = contains(var.regions, "us-east-1") ? 1 : 0
  providers = { aws = aws.us-east-1 }
  name      = "jobs"
}
