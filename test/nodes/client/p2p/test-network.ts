import { expect, onTestFinished } from 'vitest'
import { startEth } from '../../../../nodes/client/p2p/eth.ts'
import { createPool } from '../../../../nodes/client/pool/pool.ts'
import { mine, openTestChain, plainRules, testGenesis } from '../chain/test-chain.ts'
import { transfer } from '../pool/test-pool.ts'
import { createTestWorld } from '../test-host.ts'

/**
 * Nodes with a chain, a pool and `eth`, on simulated links of the given version. A node's `tamper` sees each message
 * that it sends, and returns the payload to send in its place, or nothing to lose it.
 */
export function createTestNetwork(version = 69) {
  const world = createTestWorld()
  const names = new Map()
  const sent = []
  onTestFinished(() => expect(world.errors).toEqual([]))

  async function create(name, { genesis = testGenesis(), rules = plainRules, limits, tamper } = {}) {
    const host = world.host(name)
    names.set(host.network.id, name)
    const chain = await world.drive(() => openTestChain(host, genesis, { rules }))
    const pool = createPool({ host, chain, rules, limits })
    const peers = new Map()

    function wrap(real) {
      const to = names.get(real.id)
      const peer = {
        to,
        id: real.id,
        version,
        real,
        send(code, original) {
          const payload = node.tamper ? node.tamper({ to, code, payload: original }) : original
          if (!payload) return
          sent.push({ from: name, to, code, payload })
          real.send(code, payload)
        },
        disconnect(reason) {
          node.dropped.push(`${to}: ${reason}`)
          real.disconnect(reason)
        },
      }
      peers.set(real, peer)
      return peer
    }

    const node = {
      host,
      chain,
      pool,
      tamper,
      dropped: [],
      isCaughtUp: false,
      height: () => chain.head().header.number,
      mine: (transactions, attributes) => world.drive(() => mine(chain, transactions, attributes)),
      /** Every other block has a body. */
      async grow(count) {
        const nonce = () => pool.nextNonce(sender)
        const sender = [...genesis.alloc.keys()][9]
        for (let index = 0; index < count; index++) await node.mine(index % 2 === 0 ? [await transfer(9, nonce())] : [])
      },
      /** Goes round `tamper`. */
      inject: (to, code, payload) => [...peers.values()].findLast((peer) => peer.to === to).real.send(code, payload),
      open() {
        node.eth = startEth({ host, chain, pool })
        node.eth.sync.caughtUp.then(() => {
          node.isCaughtUp = true
          node.caughtUpHeight = node.height()
        })
        const { handler } = node.eth
        const eth = {
          connected: (real) => handler.connected(wrap(real)),
          message: (real, code, payload) => handler.message(peers.get(real), code, payload),
          disconnected: (real) => handler.disconnected(peers.get(real)),
        }
        host.network.open({ eth })
        return node
      },
    }
    return node
  }

  return {
    world,
    sent,
    create,
    advance: world.advance,
    messages: (filter) => sent.filter((message) => Object.entries(filter).every(([key, is]) => message[key] === is)),
    /** Connected to one another. */
    async start(...nodeNames) {
      const nodes = []
      for (const name of nodeNames) nodes.push((await create(name)).open())
      await world.advance(100)
      return nodes
    },
  }
}

export const losing =
  (...codes) =>
  ({ code, payload }) =>
    codes.includes(code) ? undefined : payload
