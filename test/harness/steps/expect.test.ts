import { expect, it } from 'vitest'
import { NodeUnreachableError } from '../../../harness/runner/errors.ts'
import { runScenario } from '../../../harness/runner/run-scenario.ts'
import { simRuntime } from '../../../harness/runtimes/sim/runtime.ts'
import { parseScenario } from '../../../harness/scenario/load.ts'

/** The simulator, with nodes that go on making blocks but answer no call for a time. */
function silentBetween(fromMs, untilMs) {
  async function launch(plan, options) {
    const cluster = await simRuntime.launch(plan, options)
    const isSilent = () => cluster.nowMs() >= fromMs && cluster.nowMs() < untilMs
    const rpc = (...call) => (isSilent() ? Promise.reject(new NodeUnreachableError('timed out')) : cluster.rpc(...call))
    return { ...cluster, rpc }
  }
  return { ...simRuntime, launch }
}

async function problemsOf(steps, runtime) {
  const scenario = parseScenario(`name: test\nnetwork: { validators: 2, blockTime: 1s }\nsteps: [${steps}]`, {})
  return (await runScenario(scenario, { runtime, seed: 1 })).result.problems
}

it('takes no chain for stalled whose blocks could not be read', async () => {
  expect(await problemsOf('wait: 2s, expect: { stalled: 5s }', silentBetween(1500, 10_000))).toMatchObject([
    { verdict: 'fail', message: expect.stringMatching(/expected a stall of 5s, but after .* v\d committed block/) },
  ])
})

it('holds no block against a stall that was made before it, and read during it', async () => {
  expect(await problemsOf('wait: 6s, crash: v1, expect: { stalled: 10s }', silentBetween(1500, 8000))).toEqual([])
})
