import { join } from 'node:path'
import { Command, Option } from 'commander'
import { CannotJudgeError, InputError } from '../../base/errors.ts'
import { type ScenarioResult, type Verdict, worstVerdict } from '../../reports/report.ts'
import { renderComparison, renderHeld } from '../../reports/terminal/replay.ts'
import { renderScenario } from '../../reports/terminal/scenario-result.ts'
import { screenOf } from '../../reports/terminal/screen.ts'
import type { Job } from '../suite/job.ts'
import type { RecordedRun } from '../suite/recorded-runs.ts'
import { withInterrupts } from './interrupts.ts'
import { path, wholeNumber } from './option-values.ts'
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
      const act = options.untilBlock === undefined ? replay : hold
      onVerdict(await withInterrupts(terminal, ({ signal }) => act(runs, options, terminal, signal)))
    })
}

function jobOf({ scenario, record }: RecordedRun, { mutant = record?.mutant, basePort }: ReplayOptions): Job {
  if (scenario.seed === undefined)
    throw new InputError(`${scenario.file} has no seed, so there is no one run to repeat`, {
      details: ['add one, or use `chainquake run`'],
    })
  return {
    scenario,
    seed: scenario.seed,
    runtime: record?.runtime ?? 'sim',
    settings: { mutant, basePort, image: record?.image },
  }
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

/** In this thread, where a debugger finds it. */
async function replay(
  runs: RecordedRun[],
  options: ReplayOptions,
  { stdout, env }: Terminal,
  signal: AbortSignal,
): Promise<Verdict> {
  const { runJob } = await import('../suite/run-job.ts')
  const { createRunFolder } = await import('../suite/run-folder.ts')
  const screen = screenOf(stdout, env)
  const jobs = runs.map((run) => ({ job: jobOf(run, options), record: run.record }))
  const out = options.out === undefined ? undefined : createRunFolder(options.out)
  const results: ScenarioResult[] = []
  const { publish, stamped } = await import('../suite/publish.ts')
  const reportWith = (verdict: Verdict) => stamped({ verdict, scenarios: results })
  for (const { job, record: before } of jobs) {
    out?.writeReport(reportWith('inconclusive'))
    const folder = out?.add(job.scenario, job.seed)
    const outcome = await runJob({ ...job, folder: out && folder && join(out.path, folder) }, { signal })
    const result = { ...outcome.result, folder }
    const comparison = before && !signal.aborted ? [renderComparison(before, result, screen)] : []
    printLines(stdout, [...renderScenario(result, screen, out?.path ?? ''), ...comparison, ''])
    results.push(result)
  }
  if (out) await publish(out, reportWith(worstVerdict(results)))
  return worstVerdict(results)
}

async function hold(
  runs: RecordedRun[],
  options: ReplayOptions,
  { stdout }: Terminal,
  signal: AbortSignal,
): Promise<Verdict> {
  const { runJob } = await import('../suite/run-job.ts')
  const { holdAt } = await import('../suite/hold.ts')
  const { untilBlock = 0 } = options
  const [run, ...others] = runs
  if (!run || others.length > 0)
    throw new InputError('--until-block takes one scenario: name its folder', {
      details: runs.map(({ folder }) => folder ?? ''),
    })
  const job = jobOf(run, options)
  if (job.runtime !== 'sim')
    throw new InputError(`only a simulation can be held, and this ran on ${job.runtime}`, {
      details: ['`chainquake run --keep` leaves a failed network up'],
    })

  const failure = new AbortController()
  let isHeld = false
  const { result } = await runJob(job, {
    signal: AbortSignal.any([signal, failure.signal]),
    ignoresTimeLimit: true,
    onOpen(network) {
      holdAt(network, untilBlock).then(
        (nodes) => {
          isHeld = true
          printLines(stdout, renderHeld(nodes, network.net.nowMs()))
        },
        (error) => failure.abort(error),
      )
    },
  })
  failure.signal.throwIfAborted()
  if (isHeld) return 'pass'
  if (signal.aborted) return 'inconclusive'
  throw new CannotJudgeError(`the run ended at block ${result.blocks}, before block ${untilBlock}`)
}
