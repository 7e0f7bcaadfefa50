import { expect, it } from 'vitest'
import { parseScenario } from '../../../harness/scenario/load.ts'
import { objections, simulate } from '../../simulate.ts'

const reading = (fault) => `rpcFault: { on: f0, ${fault} }, load: { kind: reads, via: f0 }, wait: 5s, stopLoad`

it.each([
  [
    `${reading('kind: failing, probability: 50%')}, expect: { reads: { failed: 0 } }`,
    /at most 0 failed reads, but \d+ of/,
  ],
  [`${reading('kind: stale')}, expect: { reads: { behind: 2 } }`, /no read more than 2 blocks behind/],
  [`${reading('kind: slow, delay: 300ms')}, expect: { reads: { p50: 299ms } }`, /a p50 of at most 299ms/],
  ['rpcFault: { on: f0, kind: failing }, restart: f0, wait: 1s, rpc: { on: f0, method: eth_chainId }', /told to fail/],
  ['load: { kind: reads, via: f0 }, wait: 1s, pause: f0, wait: 1s, expect: { reads: { p50: 1h } }', /failed reads/],
  ['crash: f0, load: { kind: reads, via: f0 }, wait: 1s, expect: { reads: { failed: 99, p50: 1s } }', /a failure/],
  ['wait: { blocks: 2 }, isolate: f0, wait: 10s, expect: { propagation: 200ms }', /a p95 of at most 200ms/],
  ['expect: { metric: \'chainquake_qbft_missed_proposals_total{proposer="others"}\', atMost: 0 }', /has no series/],
  ['join: { name: v1, role: validator, peers: f0 }', /votes of v0 cannot get to v1/],
  ['expect: { reads: { failed: 0 } }', /no read has ended yet/],
  ['latency: { delay: 200ms }, wait: { blocks: 4 }, expect: { propagation: 100ms }', /a p95 of at most 100ms/],
  ['wait: 1s, expect: { metric: chainquake_peers, atLeast: 2, on: f0, within: 1s }', /on f0 it is 1/],
  ['expect: { metric: chainquake_peer, atMost: 0 }', /chainquake_peers/],
  ['expect: { metric: \'chainquake_peers{kind="x"}\', atMost: 0 }', /has no label kind/],
  ['crash: f0, expect: { metric: chainquake_peers, atMost: 9, on: f0 }', /f0/],
  ['join: { name: f1, role: follower, from: $v0 }', /no snapshot or archive/],
  ['join: { name: s0, role: sentry }', /began with sentries/],
])('does not pass %s', async (steps, words) => {
  const { result } = await simulate(`network: { validators: 1, followers: 1 }\nsteps: [${steps}]`)
  expect(objections(result)).toEqual([expect.stringMatching(words)])
})

it('a node that is behind is not ready, until it has caught up', async () => {
  const { result } = await simulate(`
network: { validators: 1, followers: 1 }
steps:
  - crash: f0
  - wait: { blocks: 12 }
  - diskFault: { on: f0, kind: slow, delay: 500ms }
  - restart: f0
  - expect: { metric: chainquake_head_lag_blocks, atLeast: 8, on: f0, within: 5s }
  - expect: { metric: chainquake_ready, atMost: 0, on: f0 }
  - diskFault: { on: f0, kind: none }
  - expect: { metric: chainquake_ready, atLeast: 1, on: f0, within: 20s }`)
  expect(objections(result)).toEqual([])
})

it('names the cause when it waits in vain for a joiner whose peers have pruned', async () => {
  const { result } = await simulate(`
network: { validators: 1, blockTime: 250ms, history: 8 }
steps: [send: { to: $account1 }, wait: { blocks: 20 }, join: { name: f0, role: follower }, expect: { converged: true, within: 5s }]`)
  expect(objections(result)[0]).toMatch(/f0 .*cannot sync: every peer has pruned block/)
})

it.each([
  ['history: 3', /8/],
  ['history: { state: 20, blocks: 10 }', /cannot be kept with only 10/],
  ['topology: { v9: v0 }', /v9/],
  ['topology: { v0: v0 }', /its own peer/],
  ['validators: 2, followers: 1, topology: { v0: f0, v1: f0 }', /votes of v0 cannot get to v1/],
  ['validators: 1, followers: 2, topology: { f0: f1, f1: f0 }', /no way from f0/],
  ['validators: 1, followers: 1, publicNodes: 1, topology: { p0: f0, f0: p0, v0: p0 }', /cannot get to a validator/],
  ['gateway: [f0]', /f0/],
])('refuses a network with %s', (network, words) => {
  const attempt = () => parseScenario(`network: { ${network} }\nsteps: []`, {})
  expect(attempt).toThrow(expect.toSatisfy(({ message, details }) => words.test([message, ...details].join())))
})
