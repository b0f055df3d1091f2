// What Terraform runs when it starts the simulated provider, which it does several times for each plan.
import { once } from 'node:events'
import { type AddressInfo, createServer, type Socket } from 'node:net'
import path from 'node:path'
import { createInterface } from 'node:readline'
import { buildSync } from 'esbuild'
import { PROJECT, writeFiles } from '../files.js'
import { serveProvider } from './provider.js'

export interface Launcher {
  /** The provider's executable. */
  script: (major: number) => string
  close?: () => void
}

let providerCode: string | undefined

/** As a real provider runs. */
export function inOwnProcess(dir: string): Launcher {
  const entryPoints = [path.join(PROJECT, 'sandbox/cloud/main.ts')]
  providerCode ??= buildSync({ entryPoints, bundle: true, minify: true, platform: 'node', write: false }).outputFiles[0]
    ?.text
  writeFiles(dir, { 'provider.cjs': providerCode ?? '' })
  return { script: (major) => `#!/bin/sh\nexec "${process.execPath}" "${dir}/provider.cjs" ${major}\n` }
}

/** No Node starts. A script sends its environment here, passes the handshake on, and lives as long as its provider. */
export async function inThisProcess(): Promise<Launcher> {
  const scripts = new Set<Socket>()
  const server = createServer((script) => {
    scripts.add(script.on('error', () => undefined))
    createInterface(script)
      .on('error', () => undefined)
      .once('line', (line) => void serveScript(script, line))
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  return {
    script: (major) => `#!/bin/bash
trap '' INT
exec 3<>/dev/tcp/127.0.0.1/${(server.address() as AddressInfo).port}
line=${major}
for name in \${!AWS_*} \${!SIMCLOUD_*}; do line+=$'\\t'"$name=\${!name}"; done
echo "$line" >&3
while read -r line <&3; do echo "$line"; done
`,
    close: () => {
      server.close()
      for (const script of scripts) script.destroy()
    },
  }
}

async function serveScript(script: Socket, line: string): Promise<void> {
  const [major, ...variables] = line.split('\t')
  const env = Object.fromEntries(variables.map((variable) => variable.split(/=(.*)/) as [string, string]))
  const ending = new AbortController()
  const isGone = new Promise((resolve) => script.on('close', resolve))
  const launch = { major: Number(major), env, signal: ending.signal }
  const { handshake, close } = await serveProvider(launch, () => script.destroy())
  script.write(`${handshake}\n`)
  await isGone
  ending.abort()
  close()
}
