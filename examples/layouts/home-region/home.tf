# What exists once for the whole account.

resource "aws_s3_bucket" "logs" {
  count  = var.is_home ? 1 : 0
  bucket = "example-central-logs"
}

resource "aws_kms_key" "logs" {
  count       = var.is_home ? 1 : 0
  description = "Encrypts the central logs"
}

resource "aws_iam_role" "log_writer" {
  count = var.is_home ? 1 : 0
  name  = "log-writer"
  assume_role_policy = jsonencode({
    Version   = "2012-10-17"
    Statement = [{ Effect = "Allow", Action = "sts:AssumeRole", Principal = { Service = "lambda.amazonaws.com" } }]
  })
}

output "log_bucket" {
  value = one(aws_s3_bucket.logs[*].bucket)
}

# Unknown until the key exists, so the first deploy defers the other regions.
output "log_key_arn" {
  value = one(aws_kms_key.logs[*].arn)
}
