// The post step has work only after the main step was killed, so most runs need not load the action again.
import { existsSync } from 'node:fs'

const action = '../action/index.js'
if (existsSync(process.env.STATE_scratch ?? '')) void import(/* webpackIgnore: true */ action)
