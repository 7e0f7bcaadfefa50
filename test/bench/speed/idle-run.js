// Runs an idle network in a process of its own, so that its peak memory is that of one run.
// Usage: node idle-run.js VALIDATORS BLOCKS
import assert from 'node:assert/strict'
import { EventEmitter } from 'node:events'
import { readFileSync, writeFileSync } from 'node:fs'
import { PassThrough } from 'node:stream'
import { runCli } from '../../../dist/harness/cli/program.js'

const [validators, blocks] = process.argv.slice(2).map(Number)
writeFileSync('idle.yaml', JSON.stringify({ seed: 1, network: { validators }, steps: [{ wait: { blocks } }] }))
const terminal = Object.assign(new EventEmitter(), {
  stdout: new PassThrough().resume(),
  stderr: process.stderr,
  env: {},
})
assert.equal(await runCli(['run', 'idle.yaml', '--out', 'out'], terminal), 0)
const [result] = JSON.parse(readFileSync('out/report.json', 'utf8')).scenarios
console.log(
  JSON.stringify({ blockMs: result.wallMs / result.blocks, peakMegabytes: process.resourceUsage().maxRSS / 1024 }),
)
