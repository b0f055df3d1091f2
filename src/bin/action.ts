import './engine.js'
import { run } from '../main.js'

void run()
