# An app in each region behind one latency record, which follows the list as regions come and go.
stacks:
  app:
    dir: app
    regions: [us-east-1, eu-west-1]
  dns:
    dir: dns
    regions: []
    vars:
      endpoints: ${stacks.app/*.outputs.endpoint}
