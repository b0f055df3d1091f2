provider "aws" {
  alias  = "eu-west-1"
  region = "eu-west-1"
}

# Retiring the region empties the module. Delete this file only after that is applied.
module "eu-west-1" {
  source    = "./modules/queue"
  count     = contains(var.regions, "eu-west-1") ? 1 : 0
  providers = { aws = aws.eu-west-1 }
  name      = "jobs"
}
