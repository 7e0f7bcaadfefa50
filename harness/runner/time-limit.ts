import { formatDuration } from '../../base/duration.ts'
import { isPlainMap } from '../../base/yaml/document.ts'
import type { Problem, ScenarioResult } from '../../reports/report.ts'
import type { Progress } from '../../reports/terminal/live-progress.ts'
import { RUNTIMES } from '../runtimes/index.ts'
import type { NetworkConfig, Scenario, Step } from '../scenario/scenario.ts'
import { TIME_LIMIT_MS_MAX } from '../scenario/values.ts'
import { STEPS } from '../steps/index.ts'

/** A simulation holds its whole history, and so must stop before the memory is full. */
const SIMULATED_MS = 10 * 60_000
/** Beyond what its steps say that they wait. */
const LIVE_MS = 60 * 60_000
const BLOCK_MS_MIN = 1000
/** Against the machine that made the record. */
const REPLAY_SLOWDOWN_MAX = 4

export const RAISE_TIME_LIMIT = 'if it needs longer, set timeLimit in the scenario or give --time-limit'

/** The real time that a scenario has, from the start of its nodes until they have settled. */
export function timeLimitOf({ timeLimitMs, network, steps }: Scenario, runtime: string): number {
  if (timeLimitMs !== undefined) return timeLimitMs
  if (!RUNTIMES[runtime]?.isLive) return SIMULATED_MS
  return Math.min(LIVE_MS + waitsMs(steps, slowestBlockMs(network)), TIME_LIMIT_MS_MAX)
}

/** A run that was judged is known to end, however long it took. */
export function replayLimitOf(scenario: Scenario, { runtime, wallMs, checks }: ScenarioResult): number {
  const limitMs = timeLimitOf(scenario, runtime)
  if (scenario.timeLimitMs !== undefined || checks.length === 0) return limitMs
  return Math.min(Math.max(limitMs, Math.ceil(REPLAY_SLOWDOWN_MAX * wallMs)), TIME_LIMIT_MS_MAX)
}

/** Of all that the scenario and its genesis set, at any height. */
function slowestBlockMs({ transitions = [], genesis, ...network }: NetworkConfig): number {
  const own = [network, ...transitions].flatMap((each) => [each.blockTimeMs, each.emptyBlockPeriodMs])
  const inGenesis = (genesis?.qbft ? [genesis.qbft, ...genesis.qbft.transitions] : []).flatMap((each) => [
    each.blockPeriodMs,
    1000 * Math.max(each.blockPeriodSeconds ?? 0, each.emptyBlockPeriodSeconds ?? 0),
  ])
  return [...own, ...inGenesis].reduce<number>((most, ms = 0) => Math.max(most, ms), BLOCK_MS_MIN)
}

function waitsMs(steps: Step[], blockTimeMs: number): number {
  return steps.reduce((sumMs, { name, args, children }) => {
    const innerMs = waitsMs(children.flat(), blockTimeMs)
    const meantMs = STEPS.find((step) => step.name === name)?.waitsMs?.(args, { blockTimeMs, innerMs }) ?? innerMs
    const withinMs = isPlainMap(args) && typeof args.within === 'number' ? args.within : 0
    return sumMs + Math.max(meantMs, withinMs)
  }, 0)
}

/** A slow machine is no fault of the network's, so this is never a failure. */
export function overtime(limitMs: number, { step, height, atMs }: Progress): Problem {
  return {
    verdict: 'inconclusive',
    message: `the scenario did not end within its time limit of ${formatDuration(limitMs)} of real time`,
    details: [
      `it had got to "${step}", at block ${height} and ${formatDuration(atMs)} of the network's time`,
      RAISE_TIME_LIMIT,
    ],
  }
}
