terraform {
  required_providers {
    aws = {
      source  = "hashicorp/aws"
      version = "~> 5.0"
    }
  }
}

variable "region" {
  type = string
}

variable "is_home" {
  type = bool
}

# In the home region these two are left unset, so they need a default.
variable "log_bucket" {
  type    = string
  default = null
}

variable "log_key_arn" {
  type    = string
  default = null
}

provider "aws" {
  region = var.region
}

resource "aws_sqs_queue" "jobs" {
  name = "jobs"
  tags = {
    log_bucket = var.is_home ? aws_s3_bucket.logs[0].bucket : var.log_bucket
    log_key    = var.is_home ? aws_kms_key.logs[0].arn : var.log_key_arn
  }
}
