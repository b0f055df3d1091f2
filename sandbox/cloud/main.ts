// The provider as a process of its own.
import { serveProvider } from './provider.js'

// Terraform decides when its plugins stop. One that it has left behind stops itself.
process.on('SIGINT', () => undefined)
const parent = process.ppid
setInterval(() => process.ppid !== parent && process.exit(1), 1000).unref()

const launch = { major: Number(process.argv[2]), env: process.env }
void serveProvider(launch, () => process.exit(0)).then(({ handshake, close }) => {
  process.on('exit', close)
  console.log(handshake)
})
