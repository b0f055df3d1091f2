# In each region, `app` is applied after `clusters` and reads its outputs.
regions: [us-east-1, eu-west-1]
stacks:
  clusters:
    dir: clusters
  app:
    dir: app
    needs: [clusters]
    vars:
      cluster_arn: ${stacks.clusters.outputs.arn}
      cluster_token: ${stacks.clusters.outputs.token}
