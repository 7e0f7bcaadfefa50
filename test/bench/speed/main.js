// Measures each row of docs/speed.md beside its baseline.
// Usage: npm run bench [-- [--json] [--rounds 3] [group...]]
import { parseArgs } from 'node:util'
import { GROUPS } from './rows.js'

const options = { json: { type: 'boolean' }, rounds: { type: 'string', default: '3' } }
const { values, positionals } = parseArgs({ allowPositionals: true, options })
const unknown = positionals.find((name) => !Object.hasOwn(GROUPS, name))
if (unknown) throw new Error(`there is no group ${unknown}: there are ${Object.keys(GROUPS).join(', ')}`)
if (!/^[1-9]\d*$/.test(values.rounds)) throw new Error('--rounds takes a whole number')

const figure = (number) => number.toLocaleString('en', { maximumSignificantDigits: 3 })

function judged(row) {
  const { value, baseline, atLeast, atMost } = row
  const ratio = baseline && value / baseline
  const hasBound = atLeast !== undefined || atMost !== undefined
  return {
    ...row,
    ratio,
    isMet: hasBound
      ? (ratio ?? value) >= (atLeast ?? 0) && (ratio ?? value) <= (atMost ?? Number.POSITIVE_INFINITY)
      : undefined,
  }
}

function lineOf({ group, skipped, work, unit, value, against, baseline, ratio, atLeast, atMost, isMet }) {
  if (skipped) return `| ${group} | skipped: ${skipped} | | | | |`
  const goal = isMet === undefined ? '' : `${atLeast ? 'at least' : 'at most'} ${atLeast ?? atMost}${ratio ? ' ×' : ''}`
  const comparison = ratio ? [`${against}: ${figure(baseline)}`, `${figure(ratio)} ×`] : ['', '']
  return `| ${[work, `${figure(value)} ${unit}`, ...comparison, goal, { true: 'yes', false: '**no**' }[isMet]].join(' | ')} |`
}

const rows = []
if (!values.json) console.log(`| work | figure | baseline | ratio | goal | met |\n${'| --- '.repeat(6)}|`)
for (const group of positionals.length > 0 ? positionals : Object.keys(GROUPS)) {
  const outcome = await GROUPS[group](Number(values.rounds))
  const found =
    typeof outcome === 'string' ? [{ group, skipped: outcome }] : outcome.map((row) => judged({ group, ...row }))
  rows.push(...found)
  if (!values.json) console.log(found.map(lineOf).join('\n'))
}
if (values.json) console.log(JSON.stringify(rows, null, 2))
