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

provider "aws" {
  region = var.region
}

# These two stand in for a cluster and for the credential that it issues.
resource "aws_sqs_queue" "cluster" {
  name = "cluster"
}

resource "terraform_data" "credential" {
  triggers_replace = aws_sqs_queue.cluster.name
}

output "arn" {
  value = aws_sqs_queue.cluster.arn
}

output "token" {
  value     = terraform_data.credential.id
  sensitive = true
}
