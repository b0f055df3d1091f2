# One root in two stages. `npm run plans` plans each with the real provider, and stores the plans beside this file.
variable "day" {
  default = 1
}
variable "password" {
  default   = "correct-horse-battery"
  sensitive = true
}

locals {
  later = var.day > 1
  zones = slice(data.aws_availability_zones.here.names, 0, 2)
}

data "aws_availability_zones" "here" {}

resource "aws_vpc" "main" {
  cidr_block = "10.0.0.0/16"
  tags       = merge({ Name = "main-${var.region}" }, local.later ? { Team = "network" } : { Owner = "platform" })
}

resource "aws_subnet" "private" {
  count             = 2
  vpc_id            = aws_vpc.main.id
  availability_zone = local.zones[count.index]
  cidr_block        = local.later && count.index == 1 ? "10.0.9.0/24" : "10.0.${count.index}.0/24"
}

resource "aws_route_table" "private" {
  vpc_id = aws_vpc.main.id
}

resource "aws_route_table_association" "private" {
  count          = 2
  subnet_id      = aws_subnet.private[count.index].id
  route_table_id = aws_route_table.private.id
}

resource "aws_security_group" "web" {
  name   = "web"
  vpc_id = aws_vpc.main.id
  dynamic "ingress" {
    for_each = [22, 80, 443, 5432]
    content {
      from_port   = ingress.value
      to_port     = ingress.value
      protocol    = "tcp"
      cidr_blocks = [local.later && ingress.value == 22 ? "0.0.0.0/0" : "10.0.0.0/8"]
    }
  }
}

resource "aws_iam_policy" "app" {
  name = "app-${var.region}"
  policy = jsonencode({
    Version = "2012-10-17"
    Statement = concat(
      local.later ? [{ Sid = "Keys", Effect = "Allow", Action = ["kms:Decrypt"], Resource = "*" }] : [],
      [
        { Sid = "Read", Effect = "Allow", Action = concat(["s3:GetObject", "s3:ListBucket"], local.later ? ["s3:DeleteObject"] : []), Resource = "arn:aws:s3:::assets/*" },
        { Sid = "Guard", Effect = "Deny", Action = ["iam:*"], Resource = "*" },
      ],
    )
  })
}

resource "aws_ecs_task_definition" "app" {
  family = "app"
  container_definitions = jsonencode([
    {
      name        = "app", image = local.later ? "app:2" : "app:1", memory = 512, essential = true
      environment = concat(local.later ? [{ name = "DEBUG", value = "on" }] : [], [{ name = "MODE", value = "live" }])
    },
    { name = "proxy", image = "proxy:7", memory = 128, essential = true },
  ])
}

resource "aws_ssm_parameter" "boot" {
  name           = "boot"
  type           = "String"
  insecure_value = <<-EOT
    #!/bin/sh
    set -eu
    mkdir -p /data
    if [ "$STAGE" = production ]; then
      echo starting
      mount /data
      sync
      df /data
    %{if local.later~}
      rm -rf /data/cache
    %{endif~}
    fi
    echo one
    echo two
    echo three
    exec app
  EOT
}

resource "aws_ssm_parameter" "password" {
  name  = "password"
  type  = "SecureString"
  value = "${var.password}-${var.day}"
}

resource "aws_cloudwatch_log_group" "old" {
  count             = local.later ? 0 : 1
  name              = "old"
  retention_in_days = 7
}

resource "aws_sns_topic" "alerts" {
  count = local.later ? 1 : 0
  name  = "alerts"
}

data "aws_iam_policy_document" "publish" {
  count = local.later ? 1 : 0
  statement {
    actions   = ["sns:Publish"]
    resources = [aws_sns_topic.alerts[0].arn]
    condition {
      test     = "StringEquals"
      variable = "sts:ExternalId"
      values   = [var.password]
    }
  }
}

resource "terraform_data" "order" {
  input = local.later ? ["first", "inserted", "second", "third"] : ["first", "second", "third"]
}

check "retention" {
  assert {
    condition     = !local.later
    error_message = "Nothing keeps the logs."
  }
}

output "subnets" {
  value = aws_subnet.private[*].id
}
