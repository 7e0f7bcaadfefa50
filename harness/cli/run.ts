import { randomInt } from 'node:crypto'
import { availableParallelism } from 'node:os'
import { Command } from 'commander'
import { CannotJudgeError, InputError } from '../../base/errors.ts'
import type { Verdict } from '../../reports/report.ts'
import { renderKept } from '../../reports/terminal/devnet.ts'
import { createLiveProgress } from '../../reports/terminal/live-progress.ts'
import { renderScenario } from '../../reports/terminal/scenario-result.ts'
import { screenOf } from '../../reports/terminal/screen.ts'
import { renderSummary } from '../../reports/terminal/summary.ts'
import { counted, inert } from '../../reports/text.ts'
import { RUNTIMES } from '../runtimes/index.ts'
import type { Selection } from '../suite/select-scenarios.ts'
import { selectionOf } from '../suite/selection.ts'
import { devnetCommands } from './devnet-name.ts'
import { reportError } from './exit-status.ts'
import { type Interrupts, withInterrupts } from './interrupts.ts'
import { JOBS_MAX, millisecondsOf, path, pattern, shard, wholeNumber } from './option-values.ts'
import {
  basePortOption,
  imageOption,
  mutantOption,
  type RuntimeFlags,
  runtimeOption,
  settingsFrom,
} from './runtime-options.ts'
import { printLines, type Terminal } from './terminal.ts'

/** Containers take a while to remove. A simulation has only its files to write. */
const CLEAN_UP_MS_MAX = { live: 60_000, simulated: 5000 }

const EXAMPLES = `
Examples:
  chainquake run qbft
  chainquake run outage.yaml --seed 7 --out results
  chainquake run scenarios/ --grep partition --shard 2/4
  chainquake run outage.yaml --runtime process --keep`

interface RunOptions extends Selection, RuntimeFlags {
  runtime: string
  seed?: number
  out?: string
  jobs?: number
  keep?: boolean
  timeLimit?: string
}

export function runCommand(terminal: Terminal, onVerdict: (verdict: Verdict) => void): Command {
  return new Command('run')
    .description('run scenarios, and give a verdict for each invariant')
    .argument('<scenarios...>', 'files, folders or shipped suites')
    .addOption(runtimeOption('where the nodes run').default('sim'))
    .option('--seed <number>', "use this seed instead of a file's own or a drawn one", wholeNumber(0))
    .option('--out <folder>', 'where to record the run (default: a new folder under .chainquake/runs/)', path)
    .addOption(mutantOption())
    .option('--grep <pattern>', 'only scenarios whose name or file name matches this regular expression', pattern)
    .option(
      '--jobs <number>',
      'how many scenarios run at once (default: in sim the number of cores, else 1)',
      wholeNumber(1, JOBS_MAX),
    )
    .option('--shard <i/n>', 'only the i-th of n equal parts', shard)
    .option(
      '--time-limit <duration>',
      'the real time that each scenario has (default: its own; else 10m in sim, or an hour more than its waits)',
    )
    .option('--keep', 'leave the network of a scenario that does not pass up, as a devnet')
    .addOption(basePortOption())
    .addOption(imageOption())
    .addHelpText('after', EXAMPLES)
    .action(async (targets: string[], options: RunOptions) =>
      onVerdict(await withInterrupts(terminal, (interrupts) => run(targets, options, terminal, interrupts))),
    )
}

async function run(
  targets: string[],
  options: RunOptions,
  terminal: Terminal,
  interrupts: Interrupts,
): Promise<Verdict> {
  const startedAtMs = performance.now()
  const { selectScenarios } = await import('../suite/select-scenarios.ts')
  const { requireCapabilities } = await import('../scenario/capabilities.ts')
  const { withModules } = await import('../extensions/modules.ts')
  const { createRunFolder } = await import('../suite/run-folder.ts')
  const { runSuite } = await import('../suite/run-suite.ts')
  const openLane = options.keep
    ? (await import('../devnet/keeping-lane.ts')).keepingLane
    : (await import('../suite/thread.ts')).threadLane

  const { runtime } = options
  const isLive = RUNTIMES[runtime]?.isLive ?? false
  const settings = settingsFrom(options, runtime)
  const isPinned = settings.basePort !== undefined
  if (isPinned && (options.jobs ?? 1) > 1)
    throw new InputError('--base-port needs --jobs 1: scenarios that run at once cannot have the same ports')
  const { timeLimit } = options
  const timeLimitMs = timeLimit === undefined ? undefined : await millisecondsOf('--time-limit', timeLimit, 'timeLimit')
  let selection: string | undefined
  const scenarios = await withModules(() =>
    selectScenarios(targets, {
      ...options,
      timeLimitMs,
      vet: (scenario) => requireCapabilities(scenario, runtime, options.mutant),
      onNotice: (line) => printLines(terminal.stdout, [inert(line)]),
      onMatch(matching) {
        if (options.shard)
          selection = selectionOf(
            runtime,
            settings.image,
            settings.mutant,
            matching.map(({ name }) => name),
          )
      },
    }),
  )
  if (isPinned && options.keep && scenarios.length > 1)
    throw new InputError('--base-port with --keep takes one scenario: a network that is kept holds on to its ports')
  const folder = createRunFolder(options.out)
  const drawnSeed = randomInt(2 ** 32)
  const isSeedDrawn = options.seed === undefined && scenarios.some(({ seed }) => seed === undefined)

  const screen = screenOf(terminal.stdout, terminal.env)
  const live = createLiveProgress(terminal.stdout, screen)
  const keptLines = new Map<number, string[]>()
  const { signal } = interrupts
  if (isLive) signal.addEventListener('abort', () => live.print(['cleaning up; Ctrl-C again gives that up']))
  try {
    const opening = `running ${counted(scenarios.length, 'scenario')} on ${runtime}, recorded in ${folder.path}`
    live.print([inert(opening), ...(isSeedDrawn ? [`drawn seed: ${drawnSeed}`] : []), ''])
    const { report, obstacle, isCutOff } = await runSuite(scenarios, {
      ...interrupts,
      runtime,
      settings,
      seedOf: (scenario) => options.seed ?? scenario.seed ?? drawnSeed,
      folder,
      shard: options.shard,
      selection,
      laneCount: options.jobs ?? (isLive || isPinned ? 1 : availableParallelism()),
      openLane,
      cleanUpMsMax: CLEAN_UP_MS_MAX[isLive ? 'live' : 'simulated'],
      onProgress: (index, progress) => live.update(index, scenarios[index]?.name ?? '', progress),
      onEnd(index, { devnet }) {
        live.remove(index)
        if (devnet) keptLines.set(index, [...renderKept(devnet), ...devnetCommands(devnet), ''])
      },
      onResult: (index, result) =>
        live.print([...renderScenario(result, screen, folder.path), '', ...(keptLines.get(index) ?? [])]),
    })
    live.close()
    if (obstacle) reportError(new CannotJudgeError(obstacle.message, obstacle), terminal)
    if (signal.aborted) live.print(['interrupted: what had not ended is inconclusive'])
    if (isCutOff && isLive) live.print(['the clean-up did not finish: `chainquake down` removes what is left'])
    const summary = renderSummary(report, screen, { folder: folder.path, wallMs: performance.now() - startedAtMs })
    live.print(summary)
    return signal.aborted && report.verdict === 'pass' ? 'inconclusive' : report.verdict
  } finally {
    live.close()
  }
}
