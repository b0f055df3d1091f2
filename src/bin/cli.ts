#!/usr/bin/env node
import './engine.js'
import { run } from '../cli.js'

void run(process.argv.slice(2)).then((status) => (process.exitCode = status))
