terraform {
  required_providers {
    aws = {
      source  = "hashicorp/aws"
      version = "~> 6.0"
    }
  }
}

variable "regions" {
  type = list(string)
}

# Also holds the regions that are being retired, so a provider outlives its resources.
variable "provider_regions" {
  type = list(string)
}

provider "aws" {
  alias    = "by_region"
  for_each = toset(var.provider_regions)
  region   = each.key
}

resource "aws_sqs_queue" "jobs" {
  for_each = toset(var.regions)
  provider = aws.by_region[each.key]
  name     = "jobs"
}
