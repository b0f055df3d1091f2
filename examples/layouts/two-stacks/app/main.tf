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

# Stands in for a `kubernetes` or `helm` provider, which cannot be configured before its cluster exists.
provider "aws" {
  region = var.region
  token  = var.cluster_token
}

resource "aws_sqs_queue" "app" {
  name = "app"
  tags = { cluster = var.cluster_arn }
}
