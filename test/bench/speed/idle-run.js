// Simulates an idle network in a process of its own, so that its peak memory is that of one run.
// Usage: node idle-run.js VALIDATORS BLOCKS
import assert from 'node:assert/strict'
import { simulate } from '../../../dist/harness/index.js'

const [validators, blocks] = process.argv.slice(2).map(Number)
const result = await simulate({ name: 'idle', seed: 1, network: { validators }, steps: [{ wait: { blocks } }] })
assert.equal(result.verdict, 'pass')
console.log(
  JSON.stringify({ blockMs: result.wallMs / result.blocks, peakMegabytes: process.resourceUsage().maxRSS / 1024 }),
)
