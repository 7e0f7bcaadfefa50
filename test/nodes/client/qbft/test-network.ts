import { startEth } from '../../../../nodes/client/p2p/eth.ts'
import { createPool } from '../../../../nodes/client/pool/pool.ts'
import { qbftMethods } from '../../../../nodes/client/qbft/rpc.ts'
import { createQbftRules } from '../../../../nodes/client/qbft/rules.ts'
import { startQbft } from '../../../../nodes/client/qbft/service.ts'
import { openTestChain, testGenesis } from '../chain/test-chain.ts'
import { createTestWorld } from '../test-host.ts'
import { extraDataOf } from './test-committee.ts'

/** Whole nodes on simulated hosts. `names` is ascending by address: the first proposes block 1. */
export async function startNetwork(count, { qbft = {}, alloc = [], seed = 1, parts, ...overrides } = {}) {
  const world = createTestWorld(seed)
  const addressOf = (name) => world.key(name).address
  const names = Array.from({ length: count }, (_, index) => `v${index}`).sort((a, b) =>
    addressOf(a) < addressOf(b) ? -1 : 1,
  )
  const header = { extraData: extraDataOf({ validators: names.map(addressOf) }) }
  const genesis = testGenesis({ header, alloc, qbft: { transitions: [], ...qbft }, ...overrides })
  const nodes = {}

  async function start(name, { follower = false } = {}) {
    const host = world.host(name)
    const rules = createQbftRules({ genesis, clock: host.clock })
    const chain = await world.drive(openTestChain(host, genesis, { rules }))
    const pool = createPool({ host, chain, rules })
    const eth = startEth({ host, chain, pool })
    const validatorKey = follower ? undefined : world.key(name).privateKey
    const service = startQbft({ host, chain, rules, pool, sync: eth.sync, validatorKey, parts })
    host.network.open({ eth: eth.handler, istanbul: service.handler })
    const methods = qbftMethods({ host, chain, qbft: service })
    nodes[name] = { chain, pool, service, rpc: (method, ...params) => world.drive(() => methods[method](params)) }
  }

  for (const name of names) world.machine(name)
  for (const name of names) await start(name)
  const height = (name) => nodes[name].chain.head().header.number

  return {
    world,
    names,
    nodes,
    addressOf,
    start,
    height,
    events: (name, type) => world.events(name).filter((event) => event.type === type),
    wipe(name) {
      world.crash(name)
      world.machine(name).disk.wipe()
    },
    setLinks(fault, from = names, to = names) {
      for (const a of from) for (const b of to) if (a !== b) world.setLink(a, b, fault)
    },
    /** Throws if the condition does not come to hold within this much simulated time, or if a node dies. */
    async until(condition, withinMs) {
      const endMs = world.nowMs() + withinMs
      while (!condition() && world.nowMs() < endMs) await world.advance(Math.min(50, withinMs / 20))
      if (world.errors.length > 0) throw new Error(world.errors.join('\n'))
      if (!condition()) throw new Error(`not within ${withinMs} ms: ${condition}`)
    },
  }
}
