import { type Finding, isSameAs } from './finding.ts'
import type { Pool } from './pool.ts'
import { isValid, type ScenarioData } from './scenario-data.ts'
import { fewerSteps, SIMPLIFICATIONS } from './simplify.ts'

/** Taking out an idle step moves every later draw, and with it a race. Another seed often brings the race back. */
const OTHER_SEEDS = 6
/** So few steps are read at a glance, and not worth more runs. */
const STEPS_PLAIN = 4

interface ShrinkOptions {
  pool: Pool
  signal: AbortSignal
  onRun(): void
  onSmaller(finding: Finding): void
}

/** The smallest scenario found in which the same check still fails. At the signal, the smallest so far. */
export async function shrink(start: Finding, { pool, signal, onRun, onSmaller }: ShrinkOptions): Promise<Finding> {
  const tried = new Set<string>()
  let best = start

  function* untried(candidates: Iterable<ScenarioData>): Generator<ScenarioData> {
    for (const data of candidates) if (!tried.has(JSON.stringify(data)) && isValid(data)) yield data
  }

  async function improve(simplify: (data: ScenarioData) => Iterable<ScenarioData>): Promise<boolean> {
    const before = best
    for (;;) {
      const smaller = await pool.first<Finding>(
        {
          cases: untried(simplify(best.data)),
          judge(data, { result }) {
            onRun()
            if (isSameAs(start, result)) return { data, result, cause: start.cause }
            tried.add(JSON.stringify(data))
            return undefined
          },
        },
        signal,
      )
      if (!smaller) return best !== before
      best = smaller
      onSmaller(best)
    }
  }

  for (let isSmaller = true; isSmaller && !signal.aborted; ) {
    await improve(fewerSteps)
    isSmaller = await improve(fewerStepsOnOtherSeeds)
    for (const simplify of SIMPLIFICATIONS) isSmaller = (await improve(simplify)) || isSmaller
  }
  return best
}

function* fewerStepsOnOtherSeeds(data: ScenarioData): Generator<ScenarioData> {
  if (data.steps.length <= STEPS_PLAIN) return
  const shorter = [...fewerSteps(data)].filter(({ steps }) => steps.length >= data.steps.length - 2)
  for (let seed = 1; seed <= OTHER_SEEDS; seed++) for (const candidate of shorter) yield { ...candidate, seed }
}
