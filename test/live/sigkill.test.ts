import { expect, it } from 'vitest'
import { stringify } from 'yaml'
import { createRandom } from '../../base/random.ts'
import { runScenario } from '../../harness/runner/run-scenario.ts'
import { processRuntime } from '../../harness/runtimes/process/runtime.ts'
import { parseScenario } from '../../harness/scenario/load.ts'
import { checkNamed, eventsOf, objections } from '../simulate.ts'

const KILLS = 50

it(`${KILLS} SIGKILLs under load lose no committed block, and bring no second signature`, {
  timeout: 900_000,
}, async () => {
  // Two validators both have to vote, so each comes back to the very height and round in which it was killed.
  const network = { validators: 2, blockTime: '20ms', requestTimeout: '30s' }
  const random = createRandom(1)
  const kills = Array.from({ length: KILLS }, () => [
    { wait: { blocks: 1 } },
    { wait: `${random.integer(0, 300)}ms` },
    { crash: random.pick(['v0', 'v1']) },
    { restart: 'down' },
  ])
  const steps = [{ load: { kind: 'storage', tps: 10 } }, ...kills.flat()]
  const scenario = parseScenario(stringify({ name: 'kills', network, steps }), {})
  const { result, history } = await runScenario(scenario, { runtime: processRuntime, seed: 1 })

  expect(objections(result)).toEqual([])
  expect(history.all('lifecycle').filter(({ change }) => change === 'crashed')).toHaveLength(KILLS)
  expect(checkNamed(result, 'durability').examined).toBeGreaterThan(KILLS)
  expect(checkNamed(result, 'no-equivocation').verdict).toBe('pass')
  expect(result.transactions).toBeGreaterThan(KILLS)
  // A vote is reported once a life, so a repeated one shows a kill that came between signing and deciding.
  const votes = eventsOf(history, 'vote').map(({ node, kind, height, round }) => `${node} ${kind} ${height} ${round}`)
  expect(new Set(votes).size).toBeLessThan(votes.length)
})
