import fc from 'fast-check'

process.env.CHECKPOINT_DISABLE = '1'
process.env.AWS_EC2_METADATA_DISABLED = 'true'
fc.configureGlobal({ seed: 20260101, numRuns: 200 })

// The tests already fill every core, where Terraform's own threads only get in each other's way.
process.env.GOMAXPROCS = '1'
