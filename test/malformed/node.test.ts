import fc from 'fast-check'
import { describe, expect, it } from 'vitest'
import { toHex } from '../../base/hex.ts'
import { publicKeyOf } from '../../base/signature.ts'
import { keyOf } from '../../harness/network/keys.ts'
import { runScenario } from '../../harness/runner/run-scenario.ts'
import { Machine } from '../../harness/runtimes/sim/machine.ts'
import { simRuntime } from '../../harness/runtimes/sim/runtime.ts'
import { parseScenario } from '../../harness/scenario/load.ts'
import { objections } from '../simulate.ts'
import { damagedBytes, damagedJson } from './damage.ts'

const SEED = 1
const VERSIONS = { eth: 69, istanbul: 100, beacon: 1 }
const STRANGER = toHex(publicKeyOf(keyOf('stranger').privateKey))
const INTERNAL_ERROR = -32603

/** Runs a network with a joiner, and at its last step hands `attack` what v0 has heard and been asked by then. */
async function underAttack(consensus, attack) {
  const heard = new Map()
  const asked = new Map()
  const victim = {}
  const { boot } = Machine.prototype
  Machine.prototype.boot = function () {
    const host = boot.call(this)
    const listening = ([protocol, handler]) => [
      protocol,
      {
        ...handler,
        message(peer, code, payload) {
          const kind = `${protocol} ${code}`
          if (payload.length >= (heard.get(kind)?.payload.length ?? 0)) heard.set(kind, { protocol, code, payload })
          return handler.message(peer, code, payload)
        },
      },
    ]
    const open = (handlers) => {
      if (this.name === 'v0') Object.assign(victim, { host, handlers })
      host.network.open(Object.fromEntries(Object.entries(handlers).map(listening)))
    }
    return { ...host, network: { ...host.network, open } }
  }

  const scenario = parseScenario(`
network: { consensus: ${consensus}, validators: 2, blockTime: 500ms, epochLength: 2 }
steps:
  - load: { kind: mixed, tps: 20, count: 16 }
  - wait: { blocks: 2 }
  - ${consensus === 'pos' ? 'siblingPayloads: 2' : 'parallel: [[pause: v1, wait: 3s, resume: v1]]'}
  - join: { name: f0, role: follower }
  - wait: { blocks: 2 }
  - wait: 1m
`)
  scenario.steps.at(-1).args = 500
  const onOpen = ({ net, cluster }) => {
    const { rpc } = cluster
    cluster.rpc = (node, method, params) => {
      asked.set(method, params)
      return rpc(node, method, params)
    }
    net.journal.listen((entry) => {
      if (entry.type === 'step' && entry.phase === 'began' && entry.text === 'wait: 1m')
        net.background(() => attack({ ...victim, heard: [...heard.values()], asked: [...asked], rpc }))
    })
  }
  try {
    return (await runScenario(scenario, { runtime: simRuntime, seed: SEED, onOpen })).result
  } finally {
    Machine.prototype.boot = boot
  }
}

describe.each(['qbft', 'pos'])('a node under %s', (consensus) => {
  it('outlives damaged messages of every kind, and goes on', async () => {
    let kinds = []
    const result = await underAttack(consensus, async ({ host, handlers, heard }) => {
      kinds = heard.map(({ protocol, code }) => `${protocol} ${code}`)
      // What a task throws ends the node, and so fails the run.
      for (const { protocol, code, payload } of heard)
        for (const damaged of fc.sample(damagedBytes(payload), { seed: SEED, numRuns: 150 }))
          host.spawn(async () => {
            const handler = handlers[protocol]
            const peer = { id: STRANGER, version: VERSIONS[protocol], send() {}, disconnect() {} }
            const status = code > 0 && heard.find((other) => other.protocol === protocol && other.code === 0)
            await handler.connected(peer)
            if (status) await handler.message(peer, 0, status.payload)
            await handler.message(peer, code, damaged)
            handler.disconnected(peer)
          })
    })
    expect(kinds).toEqual(
      expect.arrayContaining(
        consensus === 'pos' ? ['beacon 0', 'beacon 1', 'eth 0'] : ['istanbul 18', 'istanbul 21', 'eth 4', 'eth 6'],
      ),
    )
    expect(objections(result)).toEqual([])
  })

  it('answers damaged RPC parameters with a result or an error of their own', async () => {
    const internal = []
    let methods = []
    const result = await underAttack(consensus, async ({ asked, rpc }) => {
      // These change the chain or the run's own filters when their parameters happen to stay valid.
      const harmless = asked.filter(([method]) => !/forkchoice|Filter$|FilterChanges/.test(method))
      methods = harmless.map(([method]) => method)
      const calls = harmless.flatMap(([method, params]) =>
        fc.sample(damagedJson(params), { seed: SEED, numRuns: 60 }).map((damaged) =>
          rpc('v0', method, damaged).catch(({ code, message }) => {
            if (code === INTERNAL_ERROR || code === undefined) internal.push({ method, damaged, message })
          }),
        ),
      )
      await Promise.all(calls)
    })
    expect(methods).toEqual(
      expect.arrayContaining([
        'eth_sendRawTransaction',
        'debug_executionWitness',
        ...(consensus === 'pos' ? ['engine_newPayloadV4'] : []),
      ]),
    )
    expect(internal).toEqual([])
    expect(result.problems).toEqual([])
  })
})
