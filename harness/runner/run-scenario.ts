import { type ScenarioResult, worstVerdict } from '../../reports/report.ts'
import type { Progress } from '../../reports/terminal/live-progress.ts'
import { loadCatalogue } from '../extensions/modules.ts'
import { chainTotals } from '../history/canonical-chain.ts'
import type { Entry } from '../history/entries.ts'
import { History } from '../history/history.ts'
import { clientsOf, performanceOf } from '../history/performance.ts'
import { planNetwork } from '../network/plan-network.ts'
import { probesFor } from '../probes/index.ts'
import type { Scenario } from '../scenario/scenario.ts'
import { INTERRUPTED } from './interrupted.ts'
import { type Judgement, judge } from './judge.ts'
import { OpenNetwork, type OpenOptions } from './open-network.ts'
import { play } from './play.ts'
import { problemOf } from './problems.ts'
import { Recording } from './recording.ts'
import { Stopwatch } from './stopwatch.ts'

export interface RunOptions extends Omit<OpenOptions, 'name' | 'signal' | 'probes' | 'onEntry'> {
  /** Where `history.jsonl` and `logs/` go. Without it nothing is written. */
  folder?: string
  /** Closes the network at once, and makes the result inconclusive. */
  signal?: AbortSignal
  /** A network that started and did not pass is left open, and after a failed step with its faults in place. */
  keepsFailure?: boolean
  /** Called once the network is launched, before its nodes start. */
  onOpen?(network: OpenNetwork): void
  onProgress?(progress: Progress): void
}

export interface RunOutcome {
  result: ScenarioResult
  history: History
  /** The launch failed, for a reason that has nothing to do with the scenario. */
  isRuntimeUnusable?: boolean
  /** With `keepsFailure`: the network, which is now the caller's to close. */
  kept?: OpenNetwork
}

/** Runs a scenario on a network of its own, and judges what happened. */
export async function runScenario(scenario: Scenario, options: RunOptions): Promise<RunOutcome> {
  const { folder, signal, onProgress, onLog } = options
  const stopwatch = new Stopwatch()
  const plan = planNetwork(scenario.network)
  const recording = new Recording(folder)
  const followProgress = onProgress && progressFollower(onProgress)

  let ending: Ending
  try {
    signal?.throwIfAborted()
    const catalogue = await loadCatalogue(scenario.modules)
    const network = await stopwatch.time('launch', () =>
      OpenNetwork.launch(plan, {
        ...options,
        catalogue,
        name: scenario.name,
        probes: probesFor(scenario),
        onEntry(entry) {
          recording.addEntry(entry)
          followProgress?.(entry)
        },
        onLog(node, line) {
          recording.addLogLine(node, line)
          onLog?.(node, line)
        },
      }),
    )
    options.onOpen?.(network)
    ending = await playOut(network, scenario, { ...options, stopwatch, recording })
  } catch (error) {
    const problem = signal?.aborted ? INTERRUPTED : { ...problemOf(error, 0), atMs: undefined }
    ending = { history: new History(), checks: [], problems: [problem], isRuntimeUnusable: !signal?.aborted }
  }

  const { history, isRuntimeUnusable, kept } = ending
  return { result: resultOf(scenario, ending, { ...options, stopwatch }), history, isRuntimeUnusable, kept }
}

export function resultOf(
  { name, file }: Scenario,
  { history, checks, problems, fingerprint, simulatedMs }: Ending,
  { runtime, seed, settings, stopwatch }: Pick<RunOptions, 'runtime' | 'seed' | 'settings'> & { stopwatch: Stopwatch },
): ScenarioResult {
  return {
    name,
    file,
    runtime: runtime.name,
    image: settings?.image,
    mutant: settings?.mutant,
    seed,
    verdict: worstVerdict([...checks, ...problems]),
    fingerprint,
    wallMs: stopwatch.elapsedMs(),
    simulatedMs,
    phases: stopwatch.phases,
    ...chainTotals(history),
    clients: clientsOf(history),
    performance: performanceOf(history),
    checks,
    problems,
  }
}

type Ending = Judgement & Omit<RunOutcome, 'result'> & Pick<ScenarioResult, 'fingerprint' | 'simulatedMs'>

async function playOut(
  network: OpenNetwork,
  scenario: Scenario,
  { signal, keepsFailure, stopwatch, recording }: RunOptions & { stopwatch: Stopwatch; recording: Recording },
): Promise<Ending> {
  const { cluster, net } = network
  const asProblem = (error: unknown) => problemOf(error, net.nowMs())
  const close = () =>
    network.close().then(
      () => [],
      (error) => [asProblem(error)],
    )
  const cleanUp = () => stopwatch.time('clean-up', close)

  if (signal?.aborted) void close()
  signal?.addEventListener('abort', close)
  const played = await play(network, scenario.steps, { stopwatch, keepsFailure })
  signal?.removeEventListener('abort', close)
  const isInterrupted = signal?.aborted ?? false
  const canBeJudged = played.hasStarted && !isInterrupted
  const mayBeKept = keepsFailure && canBeJudged

  const fingerprint = cluster.fingerprint()
  const facts = { fingerprint, simulatedMs: fingerprint ? Math.round(cluster.nowMs()) : undefined }
  // A copy, since an open network goes on recording, and a closing one sees its calls fail.
  const history = new History(net.history.entries)
  const problems = [...(isInterrupted ? [INTERRUPTED] : played.problems), ...recording.close().map(asProblem)]
  if (!mayBeKept) problems.push(...(await cleanUp()))
  if (!canBeJudged) return { ...facts, history, checks: [], problems }

  const judgement = await stopwatch.time('checks', () =>
    judge(history, scenario.checks, { ...played, problems }, network.context.catalogue.checks),
  )
  const ending = { ...facts, ...judgement, history }
  if (!mayBeKept) return ending
  if (worstVerdict([...ending.checks, ...ending.problems]) !== 'pass') return { ...ending, kept: network }
  return { ...ending, problems: await cleanUp() }
}

function progressFollower(onProgress: (progress: Progress) => void): (entry: Entry) => void {
  let step = 'starting'
  let height = 0
  return (entry) => {
    if (entry.type === 'step' && entry.phase === 'began') step = entry.text
    else if (entry.type === 'settle') step = 'settling'
    else if (entry.type === 'block') height = Math.max(height, Number(entry.block.number))
    else if (entry.type !== 'run') return
    onProgress({ step, height, atMs: entry.atMs })
  }
}
