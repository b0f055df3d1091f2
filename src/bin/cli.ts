#!/usr/bin/env node
import './v8-flags.js'
import { run } from '../cli/main.js'

void run(process.argv.slice(2)).then((status) => (process.exitCode = status))
