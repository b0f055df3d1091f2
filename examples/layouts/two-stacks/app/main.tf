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

variable "cluster_arn" {
  type = string
}

variable "cluster_token" {
  type      = string
  sensitive = true
}

provider "aws" {
  region = var.region
}

# Stands in for a release of a `kubernetes` or `helm` provider, which cannot be configured before its cluster exists.
resource "terraform_data" "release" {
  triggers_replace = var.cluster_token
}

resource "aws_sqs_queue" "app" {
  name = "app"
  tags = { cluster = var.cluster_arn }
}
