terraform {
  required_providers {
    aws = {
      source  = "hashicorp/aws"
      version = "~> 5.0"
    }
  }
}

# tf-regions sets this to the listed regions, without the retired ones.
variable "regions" {
  type = list(string)
}
