package main

deny contains message if {
	some resource in input.resource_changes
	resource.type == "aws_cloudwatch_log_group"
	resource.change.after.retention_in_days == 0
	message := sprintf("%s keeps its logs for ever. Set retention_in_days.", [resource.address])
}
