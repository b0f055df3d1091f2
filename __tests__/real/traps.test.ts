import { expect } from '@jest/globals'
import { awsRoot, cliPlan, config, deployedByHand, EU, story, US } from './support.js'

const topic = (body = '') => `resource "aws_sns_topic" "alerts" {\n  name = "alerts"\n  ${body}\n}\n`

const TRAPS = [
  { major: 5, code: topic(), rule: 'orphan-in-old-region', counts: { create: 1, replace: 0, delete: 0 } },
  { major: 6, code: topic(), rule: 'stranded-in-old-region', counts: { create: 0, replace: 0, delete: 0 } },
  { major: 6, code: topic('region = var.region'), rule: 'destroy-in-old-region', counts: { create: 0, replace: 1 } },
]

for (const { major, code, rule, counts } of TRAPS) {
  story(
    `provider ${major}: a state that is given to another region is ${rule}, and at home it is not`,
    async (world) => {
      await deployedByHand(world, { ...awsRoot(major), 'main.tf': code, ...config({ regions: [US] }) })
      expect(await cliPlan(world)).toMatchObject({ locations: [{ id: US, status: 'unchanged' }], findings: [] })

      world.write(config({ regions: [EU], workspace: US }))
      expect(await cliPlan(world)).toMatchObject({
        locations: [{ id: EU, counts }],
        findings: [{ rule, addresses: ['aws_sns_topic.alerts'], message: expect.stringContaining(US) }],
      })
    },
  )
}
