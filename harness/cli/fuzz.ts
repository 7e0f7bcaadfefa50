import { randomInt } from 'node:crypto'
import { availableParallelism } from 'node:os'
import { Command, Option } from 'commander'
import { InputError } from '../../base/errors.ts'
import { MUTANTS, type MutantName } from '../../nodes/mutants/catalogue.ts'
import type { Verdict } from '../../reports/report.ts'
import { renderCampaign, renderCampaignProgress } from '../../reports/terminal/campaign.ts'
import { createLiveProgress } from '../../reports/terminal/live-progress.ts'
import { screenOf } from '../../reports/terminal/screen.ts'
import { inert } from '../../reports/text.ts'
import type { Consensus } from '../fuzz/networks.ts'
import { withInterrupts } from './interrupts.ts'
import { JOBS_MAX, millisecondsOf, path, shard, wholeNumber } from './option-values.ts'
import { mutantOption } from './runtime-options.ts'
import type { Terminal } from './terminal.ts'

const RUNS_DEFAULT = 100
const PIPED_PROGRESS_PERIOD_MS = 10_000

const EXAMPLES = `
Examples:
  chainquake fuzz --time 60s
  chainquake fuzz --consensus pos --runs 2000 --seed 7 --shard 1/4
  chainquake fuzz --mutant quorum-too-small --out found`

interface FuzzOptions {
  consensus?: Consensus
  runs?: number
  time?: string
  shrinkTime: string
  seed?: number
  out?: string
  mutant?: MutantName
  jobs?: number
  shard?: { index: number; count: number }
}

export function fuzzCommand(terminal: Terminal, onVerdict: (verdict: Verdict) => void): Command {
  return new Command('fuzz')
    .description('run random scenarios in the simulator, and shrink the first that fails')
    .addOption(
      new Option('--consensus <kind>', "the kind of network (default: qbft, or a mutant's own)").choices([
        'qbft',
        'pos',
      ]),
    )
    .option(
      '--runs <number>',
      `how many cases, over all shards (default: ${RUNS_DEFAULT}, unless --time is given)`,
      wholeNumber(1),
    )
    .option('--time <duration>', 'how long to search, such as 60s')
    .option('--shrink-time <duration>', 'how long to shrink a failure, at most', '2m')
    .option('--seed <number>', 'the seed that all cases follow from (default: a drawn one)', wholeNumber(0))
    .option('--out <folder>', 'where to record the campaign (default: a new folder under .chainquake/runs/)', path)
    .addOption(mutantOption())
    .option('--jobs <number>', 'how many cases run at once (default: the number of cores)', wholeNumber(1, JOBS_MAX))
    .option('--shard <i/n>', 'only the i-th case and every n-th after it', shard)
    .addHelpText('after', EXAMPLES)
    .action(async (options: FuzzOptions) =>
      onVerdict(await withInterrupts(terminal, ({ signal }) => fuzz(options, terminal, signal))),
    )
}

async function fuzz(options: FuzzOptions, terminal: Terminal, signal: AbortSignal): Promise<Verdict> {
  const { runCampaign } = await import('../fuzz/run-campaign.ts')
  const { createRunFolder } = await import('../suite/run-folder.ts')
  const { threadLane } = await import('../suite/thread.ts')
  const { mutant, shard, seed = randomInt(2 ** 32), jobs = availableParallelism() } = options
  const consensus = options.consensus ?? (mutant ? MUTANTS[mutant].consensus : 'qbft')
  if (mutant && consensus === 'pos' && 'isQbftOnly' in MUTANTS[mutant])
    throw new InputError(`${mutant} is a bug in QBFT, and would never run under --consensus pos`)
  const searchMsMax = options.time === undefined ? undefined : await millisecondsOf('--time', options.time)
  const shrinkMsMax = await millisecondsOf('--shrink-time', options.shrinkTime)
  const runs = options.runs ?? (searchMsMax === undefined ? RUNS_DEFAULT : undefined)
  if (shard && runs !== undefined && shard.index > runs)
    throw new InputError(`shard ${shard.index}/${shard.count} has none of ${runs} cases`)
  const folder = createRunFolder(options.out)

  const screen = screenOf(terminal.stdout, terminal.env)
  const live = createLiveProgress(terminal.stdout, screen)
  let printedAtMs = performance.now()
  try {
    live.print([
      inert(`fuzzing ${consensus}${mutant ? ` with ${mutant}` : ''} from seed ${seed}, recorded in ${folder.path}`),
      '',
    ])
    const report = await runCampaign(
      { consensus, seed, runs, shard },
      {
        folder,
        lanes: Array.from({ length: jobs }, () => threadLane()),
        mutant,
        searchMsMax,
        shrinkMsMax,
        signal,
        onProgress(campaign) {
          if (screen.isLive) return live.show(0, renderCampaignProgress(campaign))
          if (performance.now() - printedAtMs < PIPED_PROGRESS_PERIOD_MS) return
          printedAtMs = performance.now()
          live.print([renderCampaignProgress(campaign)])
        },
      },
    )
    live.close()
    live.print(renderCampaign(report, screen, folder.path))
    return report.verdict
  } finally {
    live.close()
  }
}
