import { join } from 'node:path'
import { CannotJudgeError, InputError } from '../../base/errors.ts'
import { type ScenarioResult, type Verdict, worstVerdict } from '../../reports/report.ts'
import { replayLimitOf } from '../runner/time-limit.ts'
import type { RuntimeSettings } from '../runtimes/runtime.ts'
import { type HeldNode, holdAt } from './hold.ts'
import type { Job } from './job.ts'
import { publish, stamped } from './publish.ts'
import type { RecordedRun } from './recorded-runs.ts'
import { createRunFolder } from './run-folder.ts'
import { runJob } from './run-job.ts'

/** Each takes the place of what is on record. */
type Changes = Pick<RuntimeSettings, 'basePort' | 'mutant'>

interface ReplayOptions extends Changes {
  /** In place of each scenario's own. */
  timeLimitMs?: number
  out?: string
  signal: AbortSignal
  onResult(result: ScenarioResult, before: RecordedRun['record'], runFolder: string): void
}

interface HoldOptions extends Changes {
  untilBlock: number
  signal: AbortSignal
  onHeld(nodes: HeldNode[], atMs: number): void
}

function jobOf({ scenario, record }: RecordedRun, { mutant = record?.mutant, basePort }: Changes): Job {
  if (scenario.seed === undefined)
    throw new InputError(`${scenario.file} has no seed, so there is no one run to repeat`, {
      details: ['add one, or use `chainquake run`'],
    })
  return {
    scenario: record ? { ...scenario, timeLimitMs: replayLimitOf(scenario, record) } : scenario,
    seed: scenario.seed,
    runtime: record?.runtime ?? 'sim',
    settings: { mutant, basePort, image: record?.image },
  }
}

/** In this thread, where a debugger finds it. */
export async function replayRuns(runs: RecordedRun[], options: ReplayOptions): Promise<Verdict> {
  const jobs = runs.map(({ scenario: stored, record }) => {
    const scenario = { ...stored, timeLimitMs: options.timeLimitMs ?? stored.timeLimitMs }
    return { scenario, record, job: jobOf({ scenario, record }, options) }
  })
  const out = options.out === undefined ? undefined : createRunFolder(options.out)
  const results: ScenarioResult[] = []
  const reportWith = (verdict: Verdict) => stamped({ verdict, scenarios: results })
  for (const { job, scenario, record } of jobs) {
    out?.writeReport(reportWith('inconclusive'))
    const folder = out?.add(scenario, job.seed)
    const outcome = await runJob(
      { ...job, folder: out && folder && join(out.path, folder) },
      { signal: options.signal },
    )
    const result = { ...outcome.result, folder }
    options.onResult(result, record, out?.path ?? '')
    results.push(result)
  }
  if (out) await publish(out, reportWith(worstVerdict(results)))
  return worstVerdict(results)
}

/** Replays one simulation as far as a block, and holds it there until the signal aborts. */
export async function holdRun(runs: RecordedRun[], options: HoldOptions): Promise<Verdict> {
  const { untilBlock, signal } = options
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
          options.onHeld(nodes, network.net.nowMs())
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
