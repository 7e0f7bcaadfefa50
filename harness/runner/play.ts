import { CannotJudgeError } from '../../base/errors.ts'
import type { Problem } from '../../reports/report.ts'
import { watchForRoundStorms } from '../checks/round-storms.ts'
import type { Step } from '../scenario/scenario.ts'
import type { OpenNetwork } from './open-network.ts'
import { problemOf } from './problems.ts'
import type { Stopwatch } from './stopwatch.ts'

export interface Played {
  /** Every node came up. If not, there is nothing to check. */
  hasStarted: boolean
  problems: Problem[]
  /** Why the network did not converge at the end, if it did not. */
  unsettled?: Problem
}

/** One scenario on one network: the start, the steps until one fails, and the settling. */
export async function play(
  network: OpenNetwork,
  steps: readonly Step[],
  { stopwatch, keepsFailure }: { stopwatch: Stopwatch; keepsFailure?: boolean },
): Promise<Played> {
  const played: Played = { hasStarted: false, problems: [] }
  const { problems } = played
  const stopListening = network.onProblem((problem) => problems.push(problem))
  const unlessStorm = stormGuard(network)
  try {
    await network.drive(async () => {
      await stopwatch.time('start', () => network.start())
      played.hasStarted = true
      const problem = problems[0] ?? (await stopwatch.time('steps', () => unlessStorm(network.run(steps))))
      if (problem && !problems.includes(problem)) problems.push(problem)
      if (problem && keepsFailure) return
      played.unsettled = await stopwatch.time('settle', () => unlessStorm(network.settle()))
    })
  } catch (error) {
    // A network that never ran has violated nothing.
    if (!played.hasStarted) problems.length = 0
    problems.push(problemOf(error, network.net.nowMs()))
  }
  stopListening()
  return { ...played, problems: [...problems] }
}

/** Gives what makes any work on the network throw `CannotJudgeError` at a storm of rounds. */
export function stormGuard(network: OpenNetwork): <T>(work: Promise<T>) => Promise<T> {
  const stormAt = watchForRoundStorms()
  const storm = new Promise<never>((_, reject) => {
    const stopWatching = network.net.journal.listen((entry) => {
      if (!stormAt(entry)) return
      stopWatching()
      reject(new CannotJudgeError('the run was cut short in a storm of rounds, in which simulated time hardly passes'))
    })
  })
  storm.catch(() => undefined)
  return (work) => Promise.race([work, storm])
}
