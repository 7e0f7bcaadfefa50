import { type Problem, type ScenarioResult, worstVerdict } from '../../reports/report.ts'
import type { Progress } from '../../reports/terminal/live-progress.ts'
import { loadCatalogue } from '../extensions/modules.ts'
import { chainTotals } from '../history/canonical-chain.ts'
import { clientsOf } from '../history/clients.ts'
import { History } from '../history/history.ts'
import { performanceOf } from '../history/performance.ts'
import { planNetwork } from '../network/plan-network.ts'
import { probesFor } from '../probes/index.ts'
import type { Scenario } from '../scenario/scenario.ts'
import { allowForGaps } from './gaps.ts'
import { INTERRUPTED } from './interrupted.ts'
import { type Judgement, judge } from './judge.ts'
import { OpenNetwork, type OpenOptions } from './open-network.ts'
import { type Played, play } from './play.ts'
import { problemOf } from './problems.ts'
import { ProgressFollower } from './progress-follower.ts'
import { Recording } from './recording.ts'
import { Stopwatch } from './stopwatch.ts'
import { overtime, timeLimitOf } from './time-limit.ts'

export interface RunOptions extends Omit<OpenOptions, 'name' | 'signal' | 'probes' | 'onEntry'> {
  /** Where `history.jsonl` and `logs/` go. Without it nothing is written. */
  folder?: string
  /** Closes the network at once, and makes the result inconclusive. */
  signal?: AbortSignal
  /** A network that started and did not pass is left open, and after a failed step with its faults in place. */
  keepsFailure?: boolean
  /** For a run that its caller holds. */
  ignoresTimeLimit?: boolean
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
  const progress = new ProgressFollower(onProgress)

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
          progress.add(entry)
        },
        onLog(node, line) {
          recording.addLogLine(node, line)
          onLog?.(node, line)
        },
      }),
    )
    options.onOpen?.(network)
    ending = await playOut(network, scenario, { ...options, stopwatch, recording, progress })
  } catch (error) {
    const problem = signal?.aborted ? INTERRUPTED : { ...problemOf(error, 0), atMs: undefined }
    ending = { history: new History(), checks: [], problems: [problem], isRuntimeUnusable: !signal?.aborted }
  }

  const { history, isRuntimeUnusable, kept } = ending
  return { result: resultOf(scenario, ending, { ...options, stopwatch }), history, isRuntimeUnusable, kept }
}

export function resultOf(
  { name, file }: Scenario,
  { history, checks, problems, fingerprint, simulatedMs, warnings = [] }: Ending,
  { runtime, seed, settings, stopwatch }: Pick<RunOptions, 'runtime' | 'seed' | 'settings'> & { stopwatch: Stopwatch },
): ScenarioResult {
  const verdict = worstVerdict([...checks, ...problems])
  return {
    name,
    file,
    runtime: runtime.name,
    image: settings?.image,
    mutant: settings?.mutant,
    seed,
    verdict,
    fingerprint,
    wallMs: stopwatch.elapsedMs(),
    simulatedMs,
    phases: stopwatch.phases,
    ...chainTotals(history),
    clients: clientsOf(history),
    performance: performanceOf(history),
    checks,
    problems,
    ...(verdict === 'pass' && warnings.length > 0 && { warnings }),
  }
}

type Ending = Judgement & Omit<RunOutcome, 'result'> & Pick<ScenarioResult, 'fingerprint' | 'simulatedMs' | 'warnings'>

async function playOut(
  network: OpenNetwork,
  scenario: Scenario,
  options: RunOptions & { stopwatch: Stopwatch; recording: Recording; progress: ProgressFollower },
): Promise<Ending> {
  const { signal, keepsFailure, stopwatch, recording, progress } = options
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
  const limitMs = timeLimitOf(scenario, options.runtime.name)
  let timeUp: Problem | undefined
  const timer = setTimeout(() => {
    if (options.ignoresTimeLimit) return
    timeUp = overtime(limitMs, progress.at(net.nowMs()))
    void close()
  }, limitMs).unref()
  const played = await play(network, scenario.steps, { stopwatch, keepsFailure })
  clearTimeout(timer)
  signal?.removeEventListener('abort', close)
  const cutShort = signal?.aborted ? [INTERRUPTED] : timeUp && [...failuresOf(played, net.history), timeUp]
  const canBeJudged = played.hasStarted && !cutShort
  const mayBeKept = keepsFailure && canBeJudged

  const fingerprint = cluster.fingerprint()
  const simulatedMs = fingerprint ? Math.round(cluster.nowMs()) : undefined
  const warnings = network.context.unfinished.warnings()
  // Where real time has cut a run short, no other run would have its fingerprint.
  const facts = { fingerprint: cutShort ? undefined : fingerprint, simulatedMs, warnings }
  // A copy, since an open network goes on recording, and a closing one sees its calls fail.
  const history = new History(net.history.entries)
  const problems = [...(cutShort ?? played.problems), ...recording.close().map(asProblem)]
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

/** What had failed before the time was up stands. The other problems come of the closing. */
function failuresOf({ problems }: Played, history: History): Problem[] {
  return problems.filter(({ verdict }) => verdict === 'fail').map((problem) => allowForGaps(problem, history))
}
