import { randomInt } from 'node:crypto'
import { availableParallelism } from 'node:os'
import { Command, Option } from 'commander'
import { InputError } from '../../base/errors.ts'
import { MUTANTS, type MutantName } from '../../nodes/mutants/catalogue.ts'
import type { Verdict } from '../../reports/report.ts'
import { renderCampaign, renderCampaignProgress } from '../../reports/terminal/campaign.ts'
import { createLiveProgress, type LiveProgress } from '../../reports/terminal/live-progress.ts'
import { type Screen, screenOf } from '../../reports/terminal/screen.ts'
import { inert } from '../../reports/text.ts'
import type { Plan } from '../fuzz/campaign.ts'
import { INDEX_VARIABLE, shardOfJob } from '../fuzz/job-shard.ts'
import type { Consensus } from '../fuzz/networks.ts'
import type { RunFolder } from '../suite/run-folder.ts'
import { withInterrupts } from './interrupts.ts'
import { JOBS_MAX, millisecondsOf, path, shard, wholeNumber } from './option-values.ts'
import { imageOption, mutantOption } from './runtime-options.ts'
import { printLines, type Terminal } from './terminal.ts'

const RUNS_DEFAULT = 100
const SHARDS_MAX = 10_000
const PIPED_PROGRESS_PERIOD_MS = 10_000

const EXAMPLES = `
Examples:
  chainquake fuzz --time 60s
  chainquake fuzz --consensus pos --runs 2000 --seed 7 --shard 1/4
  chainquake fuzz --mutant quorum-too-small --out found
  chainquake fuzz --runtime swarm --time 1h`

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
  jobShards?: number
  runtime: 'sim' | 'swarm'
  shards?: number
  image?: string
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
    .addOption(
      new Option('--runtime <name>', 'simulate here, or in shards as a job of a Docker swarm')
        .choices(['sim', 'swarm'])
        .default('sim'),
    )
    .option('--shards <number>', 'with swarm: how many (default: one for each host)', wholeNumber(1, SHARDS_MAX))
    .addOption(imageOption('swarm'))
    .addOption(
      new Option(
        '--job-shards <number>',
        `be the shard that ${INDEX_VARIABLE} names, and print the report for \`collect\``,
      )
        .argParser(wholeNumber(1, SHARDS_MAX))
        .conflicts('shard'),
    )
    .addHelpText('after', EXAMPLES)
    .action(async (options: FuzzOptions) =>
      onVerdict(await withInterrupts(terminal, ({ signal }) => fuzz(options, terminal, signal))),
    )
}

/** A campaign that has been checked and announced, for either place to run. */
interface Launch {
  plan: Plan
  searchMsMax?: number
  shrinkMsMax: number
  folder: RunFolder
  screen: Screen
  live: LiveProgress
  signal: AbortSignal
}

async function fuzz(options: FuzzOptions, terminal: Terminal, signal: AbortSignal): Promise<Verdict> {
  const { createRunFolder } = await import('../suite/run-folder.ts')
  checkPlace(options)
  const plan = planOf(options, terminal)
  const searchMsMax = options.time === undefined ? undefined : await millisecondsOf('--time', options.time)
  const shrinkMsMax = await millisecondsOf('--shrink-time', options.shrinkTime)
  const folder = createRunFolder(options.out, { writesRepros: true })

  const screen = screenOf(terminal.stdout, terminal.env)
  const live = createLiveProgress(terminal.stdout, screen)
  try {
    const subject = options.mutant ? `${plan.consensus} with ${options.mutant}` : plan.consensus
    live.print([inert(`fuzzing ${subject} from seed ${plan.seed}, recorded in ${folder.path}`), ''])
    const launch = { plan, searchMsMax, shrinkMsMax, folder, screen, live, signal }
    return await (options.runtime === 'swarm' ? fuzzOnSwarm(options, launch) : fuzzHere(options, launch, terminal))
  } finally {
    live.close()
  }
}

async function fuzzHere(options: FuzzOptions, launch: Launch, terminal: Terminal): Promise<Verdict> {
  const { runCampaign } = await import('../fuzz/run-campaign.ts')
  const { threadLane } = await import('../suite/thread.ts')
  const { plan, screen, live, ...campaignOptions } = launch
  const { mutant, jobs = availableParallelism() } = options
  let printedAtMs = performance.now()
  const report = await runCampaign(plan, {
    ...campaignOptions,
    lanes: Array.from({ length: jobs }, () => threadLane()),
    mutant,
    onProgress(campaign) {
      if (screen.isLive) return live.show(0, renderCampaignProgress(campaign))
      if (performance.now() - printedAtMs < PIPED_PROGRESS_PERIOD_MS) return
      printedAtMs = performance.now()
      live.print([renderCampaignProgress(campaign)])
    },
  })
  live.close()
  live.print(renderCampaign(report, screen, launch.folder.path))
  if (options.jobShards) {
    const { shardLineOf } = await import('../../reports/record/shard-line.ts')
    printLines(terminal.stdout, [shardLineOf(report, launch.folder.path)])
  }
  return report.verdict
}

async function fuzzOnSwarm(options: FuzzOptions, { plan, folder, screen, live, signal }: Launch): Promise<Verdict> {
  const { runOnSwarm } = await import('../fuzz/swarm-campaign.ts')
  const { renderWholeReport } = await import('../../reports/terminal/whole-report.ts')
  const { consensus, seed, runs } = plan
  const { time, shrinkTime, mutant, jobs, shards, image } = options
  const flags = { consensus, seed, runs, time, 'shrink-time': shrinkTime, mutant, jobs }
  const say = (lines: string[]) => live.print(lines.map(inert))
  const record = await runOnSwarm({ flags, shards, runs, image, folder, signal, say })
  live.print(['', ...renderWholeReport(record, screen)])
  return record.report.verdict
}

function planOf(options: FuzzOptions, { env }: Terminal): Plan {
  const shard = options.jobShards ? shardOfJob(options.jobShards, env) : options.shard
  const { mutant, seed = randomInt(2 ** 32) } = options
  const consensus = options.consensus ?? (mutant ? MUTANTS[mutant].consensus : 'qbft')
  if (mutant && consensus === 'pos' && 'isQbftOnly' in MUTANTS[mutant])
    throw new InputError(`${mutant} is a bug in QBFT, and would never run under --consensus pos`)
  const runs = options.runs ?? (options.time === undefined ? RUNS_DEFAULT : undefined)
  if (shard && runs !== undefined && shard.index > runs)
    throw new InputError(`shard ${shard.index}/${shard.count} has none of ${runs} cases`)
  return { consensus, seed, runs, shard }
}

function checkPlace({ runtime, shard, jobShards, shards, image, seed }: FuzzOptions): void {
  if (runtime === 'swarm' && (shard ?? jobShards))
    throw new InputError('--runtime swarm makes its own shards: give --shards')
  if (runtime !== 'swarm' && (shards ?? image)) throw new InputError('--shards and --image need --runtime swarm')
  if (jobShards && seed === undefined)
    throw new InputError('--job-shards needs --seed, or each shard would draw other cases')
}
