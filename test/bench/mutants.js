// Fuzzes each mutant from several seeds, and prints the table of docs/mutants.md.
// Usage: npm run bench:mutants [-- [--seeds 1,2,3] [--time 3m] [--keep DIR] [mutant...]]
import { spawnSync } from 'node:child_process'
import { copyFileSync, mkdirSync, mkdtempSync, readFileSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { parseArgs } from 'node:util'
import { MUTANT_NAMES, MUTANTS } from '../../dist/nodes/mutants/catalogue.js'

const CLI = join(import.meta.dirname, '../../dist/harness/cli/main.js')

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    seeds: { type: 'string', default: '1,2,3' },
    time: { type: 'string', default: '3m' },
    keep: { type: 'string' },
  },
})
const scratch = mkdtempSync(join(tmpdir(), 'chainquake-bench-'))

function chainquake(out, ...args) {
  const { status, stderr } = spawnSync(process.execPath, [CLI, ...args, '--out', out], { encoding: 'utf8' })
  if (status === 2 || status === null) throw new Error(stderr)
  return JSON.parse(readFileSync(join(out, 'report.json'), 'utf8'))
}

/** A failure counts only if its repro passes without the mutant. */
function hunt(mutant, seed) {
  const out = join(scratch, `${mutant}-${seed}`)
  const { consensus } = MUTANTS[mutant]
  const { verdict, campaign } = chainquake(
    out,
    'fuzz',
    '--consensus',
    consensus,
    '--mutant',
    mutant,
    '--seed',
    seed,
    '--time',
    values.time,
  )
  const repro = join(out, 'repro.yaml')
  const isFound = verdict === 'fail' && chainquake(`${out}-honest`, 'run', repro).verdict === 'pass'
  if (campaign.finding && values.keep) copyFileSync(repro, join(values.keep, `${mutant}-${seed}.yaml`))
  console.error(
    `${mutant} ${seed}: ${verdict}, ${isFound ? 'found' : 'not found'} ${JSON.stringify({ searchMs: campaign.searchMs, ...campaign.finding })}`,
  )
  return isFound ? { ...campaign.finding, seconds: Math.round(campaign.searchMs / 1000) } : undefined
}

/** A hunt that found nothing counts as longer than any that did. */
function median(hunts, key) {
  const sorted = hunts.map((found) => found?.[key] ?? Number.POSITIVE_INFINITY).sort((a, b) => a - b)
  const middle = sorted[Math.floor(sorted.length / 2)]
  return Number.isFinite(middle) ? middle : '-'
}

try {
  if (values.keep) mkdirSync(values.keep, { recursive: true })
  console.log('| mutant | found | by | median runs | median seconds | steps |\n| --- | --- | --- | --- | --- | --- |')
  for (const mutant of positionals.length > 0 ? positionals : MUTANT_NAMES) {
    const hunts = values.seeds.split(',').map((seed) => hunt(mutant, seed))
    const finds = hunts.filter(Boolean)
    if (finds.length < hunts.length) process.exitCode = 1
    const causes = [...new Set(finds.map(({ cause }) => cause))].join(', ')
    const steps = finds.map((found) => found.steps).join(', ')
    const cells = [
      `\`${mutant}\``,
      `${finds.length} of ${hunts.length}`,
      causes,
      median(hunts, 'case'),
      median(hunts, 'seconds'),
      steps,
    ]
    console.log(`| ${cells.join(' | ')} |`)
  }
} finally {
  rmSync(scratch, { recursive: true, force: true })
}
