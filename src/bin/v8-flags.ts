// Optimising WebAssembly costs a usual run more than it saves. This must come before any is compiled.
import { setFlagsFromString } from 'node:v8'

setFlagsFromString('--liftoff-only')
