# Apply this once, with your own credentials. It makes what a workflow needs in an AWS account: trust in GitHub's OIDC,
# a role each for plan and apply, and a bucket for states. The output is a tf-regions.yml that uses them.
terraform {
  required_version = ">= 1.5"

  required_providers {
    aws = {
      source  = "hashicorp/aws"
      version = ">= 5.81"
    }
  }
}

provider "aws" {
  region = var.region
}

data "aws_partition" "current" {}

locals {
  issuer     = "token.actions.githubusercontent.com"
  bucket_arn = "arn:${data.aws_partition.current.partition}:s3:::${var.bucket}"

  # An older repository's subject has no ids, so both spellings are trusted.
  repositories = distinct([var.repository, replace(var.repository, "/@\\d+/", "")])

  on_branch = "ref:refs/heads/${var.branch}"
  applies   = var.environment == null ? local.on_branch : "environment:${var.environment}"

  roles = {
    # An apply job plans first, so the plan role trusts it too.
    plan  = { policy = var.plan_policy_arn, runs = distinct(["pull_request", local.on_branch, local.applies]), writes = "*.tflock" }
    apply = { policy = var.apply_policy_arn, runs = [local.applies], writes = "*" }
  }
}

resource "aws_iam_openid_connect_provider" "github" {
  count          = var.oidc_provider_arn == null ? 1 : 0
  url            = "https://${local.issuer}"
  client_id_list = ["sts.amazonaws.com"]
}

resource "aws_iam_role" "terraform" {
  for_each = local.roles
  name     = "terraform-${each.key}"

  assume_role_policy = jsonencode({
    Version = "2012-10-17"
    Statement = [{
      Effect    = "Allow"
      Action    = "sts:AssumeRoleWithWebIdentity"
      Principal = { Federated = coalesce(var.oidc_provider_arn, one(aws_iam_openid_connect_provider.github[*].arn)) }
      Condition = {
        StringEquals = {
          "${local.issuer}:aud" = "sts.amazonaws.com"
          "${local.issuer}:sub" = [for pair in setproduct(local.repositories, each.value.runs) : "repo:${pair[0]}:${pair[1]}"]
        }
      }
    }]
  })
}

resource "aws_iam_role_policy_attachment" "terraform" {
  for_each   = local.roles
  role       = aws_iam_role.terraform[each.key].name
  policy_arn = each.value.policy
}

# The plan role can read a state and lock it, but cannot change it.
resource "aws_iam_role_policy" "states" {
  for_each = local.roles
  name     = "states"
  role     = aws_iam_role.terraform[each.key].name

  policy = jsonencode({
    Version = "2012-10-17"
    Statement = [
      { Effect = "Allow", Action = "s3:ListBucket", Resource = local.bucket_arn },
      { Effect = "Allow", Action = "s3:GetObject", Resource = "${local.bucket_arn}/*" },
      { Effect = "Allow", Action = ["s3:PutObject", "s3:DeleteObject"], Resource = "${local.bucket_arn}/${each.value.writes}" },
    ]
  })
}

resource "aws_s3_bucket" "states" {
  count  = var.create_bucket ? 1 : 0
  bucket = var.bucket

  lifecycle {
    prevent_destroy = true
  }
}

resource "aws_s3_bucket_versioning" "states" {
  count  = var.create_bucket ? 1 : 0
  bucket = aws_s3_bucket.states[0].id

  versioning_configuration {
    status = "Enabled"
  }
}

# With a key for each region, a plan has no workspace to create, and so nothing to write.
locals {
  roles_config = <<-YAML
    aws-role:
      plan: ${aws_iam_role.terraform["plan"].arn}
      apply: ${aws_iam_role.terraform["apply"].arn}
  YAML

  backend_config = <<-YAML
    backend-config:
      bucket: ${var.bucket}
      region: ${var.region}
      key: $${region}.tfstate
      use_lockfile: true
  YAML
}

output "config" {
  value = var.create_bucket ? "regions: [${var.region}]\n${local.roles_config}${local.backend_config}" : local.roles_config
}
