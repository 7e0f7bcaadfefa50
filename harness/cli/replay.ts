import { Command, Option } from 'commander'
import { type Verdict, worstVerdict } from '../../reports/report.ts'
import { renderComparison, renderHeld } from '../../reports/terminal/replay.ts'
import { renderScenario } from '../../reports/terminal/scenario-result.ts'
import { screenOf } from '../../reports/terminal/screen.ts'
import type { RecordedRun } from '../suite/recorded-runs.ts'
import { withInterrupts } from './interrupts.ts'
import { millisecondsOf, path, wholeNumber } from './option-values.ts'
import { basePortOption, mutantOption, type RuntimeFlags } from './runtime-options.ts'
import { printLines, type Terminal } from './terminal.ts'

const EXAMPLES = `
Examples:
  chainquake replay .chainquake/runs/latest
  chainquake replay repro.yaml --until-block 41
  chainquake replay results --checks-only`

interface ReplayOptions extends Pick<RuntimeFlags, 'basePort' | 'mutant'> {
  out?: string
  untilBlock?: number
  checksOnly?: boolean
  timeLimit?: string
}

export function replayCommand(terminal: Terminal, onVerdict: (verdict: Verdict) => void): Command {
  return new Command('replay')
    .description('run again what was recorded, and say whether it went the same way')
    .argument('<run>', "a run folder, one scenario's folder in it, or a scenario file with a seed", path)
    .option(
      '--until-block <number>',
      'hold the simulation at this block, with the RPC of each node open',
      wholeNumber(1),
    )
    .addOption(
      new Option('--checks-only', 'run nothing, and check the stored history again').conflicts([
        'untilBlock',
        'mutant',
        'out',
      ]),
    )
    .addOption(
      new Option('--out <folder>', 'where to record the replay (default: nowhere)')
        .argParser(path)
        .conflicts('untilBlock'),
    )
    .addOption(
      new Option('--time-limit <duration>', 'the real time that each scenario has').conflicts([
        'untilBlock',
        'checksOnly',
      ]),
    )
    .addOption(mutantOption())
    .addOption(basePortOption())
    .addHelpText('after', EXAMPLES)
    .action(async (target: string, options: ReplayOptions) => {
      const { findRecordedRuns } = await import('../suite/recorded-runs.ts')
      const { withModules } = await import('../extensions/modules.ts')
      const runs = await withModules(() => findRecordedRuns(target))
      if (options.checksOnly) return onVerdict(await check(runs, terminal))
      const { requireCapabilities } = await import('../scenario/capabilities.ts')
      for (const { scenario, record } of runs) requireCapabilities(scenario, record?.runtime ?? 'sim')
      onVerdict(await withInterrupts(terminal, ({ signal }) => replay(runs, options, terminal, signal)))
    })
}

async function check(runs: RecordedRun[], { stdout, env }: Terminal): Promise<Verdict> {
  const { checkAgain } = await import('../suite/check-again.ts')
  const results = []
  for (const run of runs) {
    const result = await checkAgain(run)
    printLines(stdout, [...renderScenario(result, screenOf(stdout, env), ''), ''])
    results.push(result)
  }
  return worstVerdict(results)
}

async function replay(
  runs: RecordedRun[],
  { timeLimit, untilBlock, ...options }: ReplayOptions,
  { stdout, env }: Terminal,
  signal: AbortSignal,
): Promise<Verdict> {
  const { holdRun, replayRuns } = await import('../suite/replay-runs.ts')
  if (untilBlock !== undefined)
    return holdRun(runs, {
      ...options,
      untilBlock,
      signal,
      onHeld: (nodes, atMs) => printLines(stdout, renderHeld(nodes, atMs)),
    })
  const screen = screenOf(stdout, env)
  return replayRuns(runs, {
    ...options,
    timeLimitMs: timeLimit === undefined ? undefined : await millisecondsOf('--time-limit', timeLimit, 'timeLimit'),
    signal,
    onResult(result, before, runFolder) {
      const comparison = before && !signal.aborted ? [renderComparison(before, result, screen)] : []
      printLines(stdout, [...renderScenario(result, screen, runFolder), ...comparison, ''])
    },
  })
}
