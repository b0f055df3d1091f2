// `node precompiled.cjs BUNDLE ARGS` runs a bundle from V8's code cache, which Node 20 cannot do for an ES module.
// Compiling it is a quarter of a usual run. e2e/shipping.test.ts and the tests in real/ run the bundles without this.
/* eslint-disable @typescript-eslint/no-require-imports -- Node starts CommonJS sooner. */
/* global module, require */
const { createHash } = require('node:crypto')
const { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } = require('node:fs')
const path = require('node:path')
const process = require('node:process')
const { fileURLToPath, pathToFileURL } = require('node:url')
const v8 = require('node:v8')
const { Script } = require('node:vm')

process.argv.splice(1, 1)
const filename = process.argv[1]
const url = pathToFileURL(filename).href
const digestOf = (content) => createHash('sha1').update(content).digest('hex')
const cacheFile = path.join(module.path, '../.cache/precompiled', digestOf(filename))

function cached(digest) {
  const entry = existsSync(cacheFile) ? v8.deserialize(readFileSync(cacheFile)) : undefined
  const script = entry?.digest === digest ? new Script(entry.code, { filename, cachedData: entry.data }) : undefined
  return script?.cachedDataRejected ? undefined : script
}

function compile(source, digest) {
  const { code: body } = require('esbuild').transformSync(source.toString().replace(/^#!.*/, ''), {
    format: 'cjs',
    minifyWhitespace: true,
    define: { 'import.meta.url': 'urlOfBundle' },
    // Cached code cannot call `import()`.
    supported: { 'dynamic-import': false },
  })
  const code = `(function (require, module, urlOfBundle) { 'use strict'; ${body} })`
  // Otherwise a function is compiled only when it is first called, and the cache would hold almost nothing.
  v8.setFlagsFromString('--no-lazy')
  const script = new Script(code, { filename })
  v8.setFlagsFromString('--lazy')

  const draft = `${cacheFile}.${process.pid}`
  mkdirSync(path.dirname(cacheFile), { recursive: true })
  writeFileSync(draft, v8.serialize({ digest, code, data: script.createCachedData() }))
  renameSync(draft, cacheFile)
  return script
}

if (process.features.require_module) {
  const source = readFileSync(filename)
  const digest = digestOf(source)
  const load = (name) => require(name.startsWith('file:') ? fileURLToPath(name) : name)
  const run = (cached(digest) ?? compile(source, digest)).runInThisContext()
  run(load, {}, url)
} else void import(url)
