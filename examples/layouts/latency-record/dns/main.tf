terraform {
  required_providers {
    aws = {
      source  = "hashicorp/aws"
      version = "~> 6.0"
    }
  }
}

variable "endpoints" {
  description = "Each region's host name, by region."
  type        = map(string)
}

# Route 53 is global, but the provider needs some region.
provider "aws" {
  region = "us-east-1"
}

resource "aws_route53_zone" "main" {
  name = "example.test"
}

resource "aws_route53_record" "app" {
  for_each = var.endpoints

  zone_id        = aws_route53_zone.main.zone_id
  name           = "app.example.test"
  type           = "CNAME"
  ttl            = 60
  records        = [each.value]
  set_identifier = each.key

  latency_routing_policy {
    region = each.key
  }
}
