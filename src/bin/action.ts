import './v8-flags.js'
import { run } from '../action/main.js'

void run()
