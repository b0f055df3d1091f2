terraform {
  required_providers {
    aws = {
      source  = "hashicorp/aws"
      version = "~> 6.0"
    }
  }
}

# tf-regions sets this to the listed regions, without the retired ones.
variable "regions" {
  type = list(string)
}

provider "aws" {
  region = "us-east-1"
}

resource "aws_sqs_queue" "jobs" {
  for_each = toset(var.regions)
  region   = each.key
  name     = "jobs"
}
