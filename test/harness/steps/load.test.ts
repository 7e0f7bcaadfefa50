import { expect, it } from 'vitest'
import { BUILT_IN } from '../../../harness/extensions/modules.ts'
import { parseScenario } from '../../../harness/scenario/load.ts'
import { loadStep } from '../../../harness/steps/load.ts'
import { stopLoadStep } from '../../../harness/steps/stop-load.ts'
import { fakeNetwork } from '../load/fake-network.ts'

const argsOf = (step, network = '{ followers: 1 }') =>
  parseScenario(`name: test\nnetwork: ${network}\nsteps:\n  - ${step}`, {}).steps[0].args

function complaint(step, network) {
  try {
    return argsOf(step, network)
  } catch ({ message, details }) {
    return [message, ...details].join('\n')
  }
}

it('is transfers at 20 a second by default', () => {
  expect(argsOf('load')).toEqual({ kind: 'transfers', tps: 20 })
})

it.each([
  ['load: { kind: delegations }', '{ fork: cancun }', 'needs prague or later'],
  ['load: { count: 5 }', '{ gasLimit: 21000 }', 'this network allows 21000'],
  ['load: { kind: erc21 }', undefined, 'erc20'],
  ['load: { tps: 5001 }', undefined, 'at most 5000'],
  ['load: { tps: 0 }', undefined, 'at least 0.01'],
  ['load: { count: 0 }', undefined, '1 or more'],
])('refuses %s before anything starts', (step, network, message) => {
  expect(complaint(step, network)).toMatch(message)
})

function stepContext() {
  const world = fakeNetwork()
  world.net.resolveEndpoints = world.net.resolve
  return { ...world, catalogue: BUILT_IN, reads: { stop() {}, sendingCount: 0 } }
}

it('runs in the background until stopLoad', async () => {
  const world = stepContext()
  await loadStep.run(argsOf('load: { kind: logs, tps: 2, via: f0 }'), world)
  await world.advance(2200)
  await world.drive(stopLoadStep.run(undefined, world))
  await world.advance(2000)
  expect(world.tries().map(({ node }) => node)).toEqual(Array(5).fill('f0'))
})

it('refuses a group of nodes that turns out empty', async () => {
  await expect(loadStep.run(argsOf('load: { via: down }'), stepContext())).rejects.toThrow('no node to send to')
})
