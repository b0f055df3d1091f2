import { installPrograms } from '../sandbox/real/programs.js'
import { messageOf } from '../src/common/errors.js'

try {
  installPrograms()
} catch (error) {
  console.error(messageOf(error))
  process.exitCode = 1
}
