#!/usr/bin/env bash
# Writes a provider and a module call for each region of the location that tf-regions is about to plan.
set -euo pipefail
exec >"$TF_REGIONS_DIR/regions.generated.tf"

# This list still holds a region that is being retired: its provider has to destroy what the module made.
for region in $TF_REGIONS_PROVIDER_REGIONS; do
  cat <<EOF
provider "aws" {
  alias  = "$region"
  region = "$region"

  assume_role {
    role_arn = "arn:aws:iam::$TF_REGIONS_ACCOUNT_ID:role/terraform"
  }
}

EOF
done

for region in $TF_REGIONS_REGIONS; do
  cat <<EOF
module "$region" {
  source    = "./modules/queue"
  providers = { aws = aws.$region }
  name      = "jobs"
}

EOF
done
