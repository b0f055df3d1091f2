import { mkdirSync } from 'node:fs'
import S3rver from 's3rver'
import { closeAfterTest, world } from './support.js'

const BUCKET = 'example-terraform-state'

/** An S3 on loopback. `signingRegions` gathers the region of every request that it gets. */
export async function startS3() {
  const directory = `${world.dir}/s3`
  mkdirSync(directory)
  const server = new S3rver({
    address: '127.0.0.1',
    port: 0,
    silent: true,
    directory,
    configureBuckets: [{ name: BUCKET }],
  })
  const { port } = await server.run()
  closeAfterTest(server)
  const signingRegions = new Set()
  server.httpServer.on('request', ({ headers }) => signingRegions.add(headers.authorization?.split('/')[2]))
  const endpoint = `http://127.0.0.1:${port}`
  const skipped = [
    'credentials_validation',
    'requesting_account_id',
    'metadata_api_check',
    'region_validation',
    's3_checksum',
  ]
  return {
    signingRegions,
    settings: {
      bucket: BUCKET,
      endpoints: { s3: endpoint },
      use_path_style: true,
      access_key: 'S3RVER',
      secret_key: 'S3RVER',
      ...Object.fromEntries(skipped.map((check) => [`skip_${check}`, true])),
    },
    keys: async () =>
      [...(await (await fetch(`${endpoint}/${BUCKET}`)).text()).matchAll(/<Key>(.*?)</g)].map(([, key]) => key).sort(),
  }
}
