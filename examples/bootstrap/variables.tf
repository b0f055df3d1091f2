variable "repository" {
  description = "The GitHub repository, as OWNER@ID/NAME@ID. One that was created before 15 July 2026 needs no ids."
  type        = string

  validation {
    condition     = can(regex("^[\\w.-]+(@\\d+)?/[\\w.-]+(@\\d+)?$", var.repository))
    error_message = "Write it as OWNER@ID/NAME@ID, or as OWNER/NAME."
  }
}

variable "bucket" {
  description = "The name of the bucket for states."
  type        = string
}

variable "create_bucket" {
  description = "False if the bucket exists already. The roles then only get access to it."
  type        = bool
  default     = true
}

variable "region" {
  description = "The bucket's region."
  type        = string
  default     = "us-east-1"
}

variable "branch" {
  description = "The default branch, on which comments and dispatches run."
  type        = string
  default     = "main"
}

variable "environment" {
  description = "The GitHub environment of the apply job. If it is set, no other job can assume the apply role."
  type        = string
  default     = null
}

variable "oidc_provider_arn" {
  description = "The account's OIDC provider for GitHub, if it has one already. It cannot have two."
  type        = string
  default     = null
}

variable "plan_policy_arn" {
  description = "What a plan may read."
  type        = string
  default     = "arn:aws:iam::aws:policy/ReadOnlyAccess"
}

variable "apply_policy_arn" {
  description = "What an apply may do. Narrow it to what your code manages."
  type        = string
  default     = "arn:aws:iam::aws:policy/AdministratorAccess"
}
