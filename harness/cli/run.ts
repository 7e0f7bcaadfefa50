import { randomInt } from 'node:crypto'
import { availableParallelism } from 'node:os'
import { Command, Option } from 'commander'
import type { Report, Verdict } from '../../reports/report.ts'
import { createLiveProgress } from '../../reports/terminal/live-progress.ts'
import { renderScenario } from '../../reports/terminal/scenario-result.ts'
import { counted, inert, screenOf } from '../../reports/terminal/screen.ts'
import { renderSummary } from '../../reports/terminal/summary.ts'
import { RUNTIMES } from '../runtimes/index.ts'
import type { Selection } from '../suite/select-scenarios.ts'
import { path, pattern, shard, wholeNumber } from './option-values.ts'
import type { Terminal } from './terminal.ts'

const JOBS_MAX = 256
const INTERRUPTS = ['SIGINT', 'SIGTERM'] as const

const EXAMPLES = `
Examples:
  chainquake run qbft
  chainquake run outage.yaml --seed 7 --out results
  chainquake run scenarios/ --grep partition --shard 2/4`

interface RunOptions extends Selection {
  runtime: string
  seed?: number
  out?: string
  jobs?: number
}

export function runCommand(terminal: Terminal, onVerdict: (verdict: Verdict) => void): Command {
  return new Command('run')
    .description('run scenarios, and give a verdict for each invariant')
    .argument('<scenarios...>', 'files, folders or shipped suites')
    .addOption(runtimeOption())
    .option('--seed <number>', "use this seed instead of a file's own or a drawn one", wholeNumber(0))
    .option('--out <folder>', 'where to record the run (default: a new folder under .chainquake/runs/)', path)
    .option('--grep <pattern>', 'only scenarios whose name or file name matches this regular expression', pattern)
    .option(
      '--jobs <number>',
      'how many scenarios run at once (default: the number of cores)',
      wholeNumber(1, JOBS_MAX),
    )
    .option('--shard <i/n>', 'only the i-th of n equal parts', shard)
    .addHelpText('after', EXAMPLES)
    .action(async (targets: string[], options: RunOptions) =>
      onVerdict((await run(targets, options, terminal)).verdict),
    )
}

function runtimeOption(): Option {
  return new Option('--runtime <name>', 'where the nodes run').choices(Object.keys(RUNTIMES)).default('sim')
}

async function run(targets: string[], options: RunOptions, terminal: Terminal): Promise<Report> {
  const startedAtMs = performance.now()
  const { selectScenarios } = await import('../suite/select-scenarios.ts')
  const { requireCapabilities } = await import('../scenario/capabilities.ts')
  const { createRunFolder } = await import('../suite/run-folder.ts')
  const { runSuite } = await import('../suite/run-suite.ts')

  const runtime = { name: options.runtime, capabilities: RUNTIMES[options.runtime]?.capabilities ?? [] }
  const scenarios = selectScenarios(targets, { ...options, vet: (scenario) => requireCapabilities(scenario, runtime) })
  const folder = createRunFolder(options.out)
  const drawnSeed = randomInt(2 ** 32)
  const isSeedDrawn = options.seed === undefined && scenarios.some(({ seed }) => seed === undefined)

  const screen = screenOf(terminal.stdout, terminal.env)
  const live = createLiveProgress(terminal.stdout, screen)
  const interruption = new AbortController()
  const interrupt = () => interruption.abort()
  for (const signal of INTERRUPTS) terminal.on(signal, interrupt)
  try {
    const opening = `running ${counted(scenarios.length, 'scenario')} on ${runtime.name}, recorded in ${folder.path}`
    live.print([inert(opening), ...(isSeedDrawn ? [`drawn seed: ${drawnSeed}`] : []), ''])
    const report = await runSuite(scenarios, {
      runtime: runtime.name,
      seedOf: (scenario) => options.seed ?? scenario.seed ?? drawnSeed,
      folder,
      shard: options.shard,
      threads: options.jobs ?? availableParallelism(),
      signal: interruption.signal,
      onProgress: (index, progress) => live.update(index, scenarios[index]?.name ?? '', progress),
      onEnd: live.remove,
      onResult: (_, result) => live.print([...renderScenario(result, screen, folder.path), '']),
    })
    if (interruption.signal.aborted) live.print(['interrupted: what had not ended is inconclusive'])
    live.print(renderSummary(report, screen, { folder: folder.path, wallMs: performance.now() - startedAtMs }))
    return interruption.signal.aborted && report.verdict === 'pass' ? { ...report, verdict: 'inconclusive' } : report
  } finally {
    live.close()
    for (const signal of INTERRUPTS) terminal.off(signal, interrupt)
  }
}
