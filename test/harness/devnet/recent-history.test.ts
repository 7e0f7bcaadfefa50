import { expect, it } from 'vitest'
import { faultsInForce } from '../../../harness/devnet/faults-in-force.ts'
import { RecentHistory } from '../../../harness/devnet/recent-history.ts'
import { planNetwork } from '../../../harness/network/plan-network.ts'
import { OpenNetwork } from '../../../harness/runner/open-network.ts'
import { simRuntime } from '../../../harness/runtimes/sim/runtime.ts'
import { parseScenario } from '../../../harness/scenario/load.ts'

it('stays small, and still serves nonces, faults and the explanation of a stall', async () => {
  const history = new RecentHistory(20)
  const plan = planNetwork({ consensus: 'qbft', validators: 4, followers: 0 })
  const network = await OpenNetwork.launch(plan, { name: 'test', runtime: simRuntime, seed: 1, history })
  const run = (steps) => network.drive(() => network.run(parseScenario(`steps: ${steps}`).steps))
  const trim = () => network.context.traffic.trimHistory(() => history.trim())
  await network.drive(() => network.start())

  const sizes = []
  for (let turn = 0; turn < 3; turn++) {
    const steps = '[load: { count: 20 }, stopLoad, send: { to: $account1 }, wait: { blocks: 3 }]'
    expect(await run(steps)).toBeUndefined()
    expect(history.isWorthTrimming).toBe(true)
    trim()
    expect(history.all('block').flatMap(({ block }) => block.transactions)).toEqual([])
    sizes.push(history.entries.length)
  }
  expect(Math.max(...sizes)).toBeLessThan(50)
  expect(history.isWorthTrimming).toBe(false)

  // A wiped node is followed from block 1 again, though those blocks are forgotten.
  expect(await run('[wipe: v0, restart: v0, expect: { converged: true }]')).toBeUndefined()
  await run('[clockSkew: { on: v1, behind: 2s }, partition: { from: v0, to: v1 }, crash: [v2, v3], wait: 1m]')
  const explanation = await network.drive(() => network.net.explainStall())
  trim()
  expect(await network.drive(() => network.net.explainStall())).toEqual(explanation)
  expect(faultsInForce(history)).toEqual(['v0 → v1: cut', 'v1: clock 2s behind'])
  await network.close()
})
