import { createWalletClient, custom, defineChain, publicActions } from 'viem'
import { privateKeyToAccount } from 'viem/accounts'
import { expect } from 'vitest'
import { toHex } from '../../../../base/hex.ts'
import { createPool } from '../../../../nodes/client/pool/pool.ts'
import { createFeeds } from '../../../../nodes/client/rpc/listening/feeds.ts'
import { standardMethods } from '../../../../nodes/client/rpc/methods.ts'
import { createRpcServer } from '../../../../nodes/client/rpc/server.ts'
import {
  ACCOUNTS,
  CHAIN_ID,
  mine,
  openTestChain,
  plainRules,
  signTransaction,
  testGenesis,
} from '../chain/test-chain.ts'
import { createTestWorld } from '../test-host.ts'

export const addressOfByte = (byte) => `0x${byte.repeat(20)}`
export const STRANGER = addressOfByte('ee')

/** With calldata: stores its first word in slot 0, and logs it under the topics [word, caller]. Without: returns slot 0. */
export const BOX_CODE = '0x36156018576000358060005580600052339060206000a2005b60005460005260206000f3'
export const BOX = addressOfByte('b0')

/** Emits as many empty logs as its calldata says. */
export const CHATTER_CODE = '0x6000355b60006000a06001900380600357'

export const request = (method, params = [], id = 1) => ({ jsonrpc: '2.0', id, method, params })

/**
 * A real chain and pool behind the RPC server, with viem in front. `wrap` changes the chain that the methods see.
 * `call` gives a result or throws the error object; `send` gives the whole answer.
 */
export async function startNode({ genesis = testGenesis(), rules = plainRules, wrap = (chain) => chain } = {}) {
  const world = createTestWorld()
  const host = world.host('node')
  const chain = await world.drive(() => openTestChain(host, genesis, { rules }))
  const pool = createPool({ host, chain, rules })
  const peers = { count: 0, progress: undefined }
  const eth = { peerCount: () => peers.count, starved: () => undefined, sync: { progress: () => peers.progress } }
  const methods = standardMethods({ host, chain: wrap(chain), rules, pool, eth, clientVersion: 'chainquake/test' })
  const server = createRpcServer({ host, methods, feeds: createFeeds({ host, chain, pool }) })

  // viem asks several things at once, and the world is driven by one caller at a time.
  let turn = Promise.resolve()
  function send(request) {
    turn = turn.then(() => world.drive(() => server.handle(JSON.stringify({ jsonrpc: '2.0', id: 1, ...request }))))
    return turn.then(JSON.parse)
  }
  async function call(method, ...params) {
    const { result, error } = await send({ method, params })
    if (error) throw Object.assign(new Error(error.message), error)
    return result
  }

  const viem = createWalletClient({
    account: privateKeyToAccount(toHex(ACCOUNTS[0].privateKey)),
    chain: defineChain({ id: CHAIN_ID, name: 'test', rpcUrls: { default: { http: [] } } }),
    transport: custom({ request: ({ method, params = [] }) => call(method, ...params) }, { retryCount: 0 }),
    cacheTime: 0,
  }).extend(publicActions)

  return {
    world,
    host,
    chain,
    pool,
    server,
    methods,
    peers,
    viem,
    send,
    call,
    /** Mines what the pool holds. */
    minePool: () =>
      world.drive(() =>
        mine(
          chain,
          pool.all().map(({ transaction }) => transaction),
        ),
      ),
    /** Mines one block of these transactions of the first account, given as viem's fields without a nonce. */
    async mine(...fields) {
      const first = Number(pool.nextNonce(ACCOUNTS[0].address))
      const signed = await Promise.all(
        fields.map((tx, at) => signTransaction(ACCOUNTS[0], { ...tx, nonce: first + at })),
      )
      return world.drive(() => mine(chain, signed))
    },
  }
}

export const refusal = (code, message = '') => ({ code, message: expect.stringContaining(message) })
