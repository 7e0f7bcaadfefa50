import fc from 'fast-check'
import { createRandom } from '../../base/random.ts'
import { addReach, type Campaign } from '../../reports/campaign.ts'
import type { JobEnd } from '../suite/job.ts'
import { type Finding, findingOf } from './finding.ts'
import type { Consensus } from './networks.ts'
import type { Pool } from './pool.ts'
import type { ScenarioData } from './scenario-data.ts'
import { scenarioArbitrary } from './scenarios.ts'

export interface Plan {
  consensus: Consensus
  seed: number
  /** Over all shards. Without it there is no last case. */
  runs?: number
  shard?: { index: number; count: number }
}

/** Depends on nothing else, so that any case can be drawn again by its number, which counts from 1. */
export function caseOf({ consensus, seed }: Plan, number: number): ScenarioData {
  const caseSeed = createRandom(seed)
    .fork(`case ${number}`)
    .integer(0, 2 ** 31 - 1)
  const [data] = fc.sample(scenarioArbitrary({ consensus }), { seed: caseSeed, numRuns: 1 })
  if (!data) throw new Error('fast-check drew no scenario')
  return { ...data, name: `${consensus} case ${number} of seed ${seed}` }
}

interface SearchEnd {
  /** The failing case with the lowest number, or else the lowest that could not be judged. */
  finding?: Finding & { number: number }
}

/** Runs cases until one fails, none is left, or the signal aborts. It adds each run to `campaign`. */
export async function search(
  plan: Plan,
  { pool, campaign, signal, onRun }: { pool: Pool; campaign: Campaign; signal: AbortSignal; onRun(): void },
): Promise<SearchEnd> {
  const { runs = Number.POSITIVE_INFINITY, shard = { index: 1, count: 1 } } = plan
  const numbers = new WeakMap<ScenarioData, number>()
  let unjudged: SearchEnd['finding']

  function* cases(): Generator<ScenarioData> {
    for (let number = shard.index; number <= runs; number += shard.count) {
      const data = caseOf(plan, number)
      numbers.set(data, number)
      campaign.unfinished.push(number)
      yield data
    }
  }

  function judge(data: ScenarioData, end: JobEnd): SearchEnd['finding'] {
    campaign.unfinished = campaign.unfinished.filter((number) => number !== numbers.get(data))
    count(campaign, end)
    onRun()
    const found = findingOf(data, end.result)
    const finding = found && { ...found, number: numbers.get(data) ?? 0 }
    if (finding?.result.verdict !== 'inconclusive') return finding
    if (finding.number < (unjudged?.number ?? Number.POSITIVE_INFINITY)) unjudged = finding
    return undefined
  }

  return { finding: (await pool.first({ cases: cases(), judge }, signal)) ?? unjudged }
}

function count(campaign: Campaign, { result, reach = {} }: JobEnd): void {
  campaign.runs[result.verdict]++
  campaign.blocks += result.blocks
  campaign.transactions += result.transactions
  for (const { name, examined } of result.checks) campaign.examined[name] = (campaign.examined[name] ?? 0) + examined
  for (const [name, arisen] of Object.entries(reach))
    addReach(campaign, name, { ...arisen, runs: Number(arisen.count > 0) })
}
