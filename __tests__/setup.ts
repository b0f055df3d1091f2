import fc from 'fast-check'

process.env.CHECKPOINT_DISABLE = '1'
process.env.AWS_EC2_METADATA_DISABLED = 'true'
fc.configureGlobal({ seed: 20260101, numRuns: 200 })
