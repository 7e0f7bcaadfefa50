import { expect, it } from 'vitest'
import { requireCapabilities } from '../../../harness/scenario/capabilities.ts'
import { parseScenario } from '../../../harness/scenario/load.ts'
import { refusal } from '../../scratch.ts'

const MIXED = 'consensus: pos, nodes: { v1: { client: geth } }'
const LODESTAR = 'consensus: pos, fork: shanghai, blockTime: 2s, beacon: lodestar'

function load(network, step = 'heal', name = 'process') {
  const scenario = parseScenario(`network: { ${network} }\nsteps: [${step}]`, {})
  requireCapabilities(scenario, name)
  return scenario
}

it.each([
  ['consensus: pos, client: gets', 'heal', 'geth'],
  ['client: geth', 'heal', 'geth needs consensus: pos'],
  ['consensus: pos, nodes: { v9: { client: geth } }', 'heal', 'v9'],
  ['consensus: pos, client: anvil', 'wait: 1s', 'anvil is a whole network'],
  ['consensus: pos, validators: 1, client: anvil', 'reorg: 1', 'anvil cannot do the step "reorg"'],
  ['client: { name: mine, args: ["{{port}}"] }', 'heal', 'placeholder'],
  ['client: { name: mine, args: [], files: { ../x: y } }', 'heal', '../x'],
  ['client: { name: besu, ready: eth_syncing }', 'heal', 'needs args'],
  ['client: { name: besu, binary: a, command: [b] }', 'heal', 'either binary or command'],
  ['client: { name: besu, image: mine }', 'heal', 'has an image and no binary'],
  ['validators: 1', 'join: { name: f0, role: follower, client: reth }', 'reth needs consensus: pos'],
  [MIXED, 'clockSkew: { on: v1, ahead: 1s }', 'v1 runs geth, which does not let its clock be set'],
  [MIXED, 'repeat: { times: 2, steps: [staleFinality] }', 'v1 runs geth'],
  ['consensus: pos, client: geth', 'reorg: 2', 'build on a block other than its head'],
  ['nodes: { v2: { client: besu } }', 'equivocate: v2', 'v2 runs besu, which does not misbehave'],
  ['consensus: pos, beacon: lodestar', 'heal', 'Lodestar needs fork: shanghai, and a blockTime of 2'],
  ['nodes: { v1: { client: besu } }', 'waitFor: { moment: epoch, on: v1 }', 'v1 runs besu'],
  ['client: { name: mine, args: [--peers, "{{peers}}"] }', 'heal', 'join it to its flag'],
  [LODESTAR, 'crash: v0', 'Lodestar cannot do the step "crash"'],
])('refuses %s with %s', (network, step, words) => expect(refusal(() => load(network, step))).toContain(words))

it.each([
  ['sim', MIXED, "the simulator runs only chainquake's own client"],
  ['docker', LODESTAR, 'Lodestar needs --runtime process'],
  ['docker', 'client: { name: besu, binary: mine }', 'has no image'],
])('%s refuses %s', (runtime, network, words) => expect(refusal(() => load(network, 'heal', runtime))).toContain(words))

it.each([
  [MIXED, 'clockSkew: { on: v0, ahead: 1s }'],
  [MIXED, 'reorg: 2'],
  [MIXED, 'waitFor: { moment: persistence }'],
  ['client: besu', 'twin: v1'],
])('takes %s with %s', (network, step) => expect(load(network, step).steps).toHaveLength(1))
