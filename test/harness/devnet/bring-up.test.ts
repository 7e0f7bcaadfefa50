import { expect, it } from 'vitest'
import { genesisToJson } from '../../../base/genesis-json.ts'
import { newState, planOrder } from '../../../harness/devnet/bring-up.ts'
import { writeState } from '../../../harness/devnet/state.ts'
import { planNetwork } from '../../../harness/network/plan-network.ts'
import { parseScenario } from '../../../harness/scenario/load.ts'
import { refusal, scratch } from '../../scratch.ts'

const scenarioWith = (beacon) =>
  parseScenario(
    `network: { consensus: pos, validators: 1, blockTime: 2s, epochLength: 8, fork: shanghai, beacon: ${beacon} }\nsteps: []`,
  )

it('does not resume a chain of the built-in beacon node for a scenario that asks for Lodestar', () => {
  const scenario = scenarioWith('chainquake')
  const { genesis, beacon, nodes } = planNetwork(scenario.network)
  const folder = { name: 'default', path: scratch({ 'genesis.json': JSON.stringify(genesisToJson(genesis)) })() }
  const kept = nodes.map(({ key: _, ...node }) => ({ ...node, hasLeft: false }))
  const chain = { nodes: kept, firstNodeCount: 1, beacon, variables: [], pending: [] }
  writeState(folder, { ...newState({ runtime: 'process', seed: 1 }), chain })

  expect(planOrder(folder, { scenario }).task).toEqual({ kind: 'resume' })
  expect(refusal(() => planOrder(folder, { scenario: scenarioWith('lodestar') }))).toContain('of another network')
})
