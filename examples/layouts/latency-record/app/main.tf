terraform {
  required_providers {
    aws = {
      source  = "hashicorp/aws"
      version = "~> 6.0"
    }
  }
}

variable "region" {
  type = string
}

provider "aws" {
  region = var.region
}

# Stands in for the app. A real one also needs the record's name as its custom domain.
resource "aws_apigatewayv2_api" "app" {
  name          = "app"
  protocol_type = "HTTP"
}

output "endpoint" {
  value = trimprefix(aws_apigatewayv2_api.app.api_endpoint, "https://")
}
