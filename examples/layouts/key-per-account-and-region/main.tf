terraform {
  required_providers {
    aws = {
      source  = "hashicorp/aws"
      version = "~> 5.0"
    }
  }

  backend "s3" {}
}

variable "region" {
  type = string
}

variable "role_arn" {
  type = string
}

# The job's own credentials reach the backend. Only the provider changes account.
provider "aws" {
  region = var.region

  assume_role {
    role_arn = var.role_arn
  }
}

resource "aws_sqs_queue" "jobs" {
  name = "jobs"
}
