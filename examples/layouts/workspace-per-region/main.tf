terraform {
  required_providers {
    aws = {
      source  = "hashicorp/aws"
      version = "~> 5.0"
    }
  }
}

# tf-regions sets this variable because it is declared.
variable "region" {
  type = string
}

# The workspace is named after the region, so `var.region` would do here too.
provider "aws" {
  region = terraform.workspace
}

resource "aws_sqs_queue" "jobs" {
  name = "jobs-${var.region}"
}
