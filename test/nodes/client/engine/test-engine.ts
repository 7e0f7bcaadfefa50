import { expect } from 'vitest'
import { createEngineClient } from '../../../../base/engine-client.ts'
import { toHex, toQuantity, toWord, ZERO_HASH } from '../../../../base/hex.ts'
import { withSystemContracts } from '../../../../harness/network/system-contracts.ts'
import { hashHeader } from '../../../../nodes/client/chain/header.ts'
import { startClient } from '../../../../nodes/client/client.ts'
import { blockOfPayload } from '../../../../nodes/client/engine/payload.ts'
import { payloadV1OrV2, payloadV3, payloadV4, requestList } from '../../../../nodes/client/engine/structures.ts'
import { COINBASE, forksUpTo, testGenesis } from '../chain/test-chain.ts'
import { createTestWorld } from '../test-host.ts'

export const SYNCING = { status: 'SYNCING', latestValidHash: null, validationError: null }
export const valid = (block) => ({ status: 'VALID', latestValidHash: hashOf(block), validationError: null })
export const invalid = (lastValid, reason) => ({
  status: 'INVALID',
  latestValidHash: lastValid && hashOf(lastValid),
  validationError: expect.stringContaining(reason),
})

/** Blocks are passed around as envelopes. */
export const hashOf = ({ payload }) => payload.blockHash

export function posGenesis({ fork = 'prague', later = [], header = {}, ...overrides } = {}) {
  const forks = [...forksUpTo(fork), ...later]
  return withSystemContracts(
    testGenesis({ qbft: undefined, forks, header: { difficulty: 0n, ...header }, ...overrides }),
  )
}

export const attributesAfter = ({ payload }, fields = {}) => ({
  timestamp: toQuantity(BigInt(payload.timestamp) + 1n),
  prevRandao: toWord(7),
  suggestedFeeRecipient: COINBASE,
  withdrawals: [],
  parentBeaconBlockRoot: toWord(8),
  slotNumber: toQuantity(BigInt(payload.blockNumber) + 1n),
  ...fields,
})

export const stateOf = (head, { safe, finalized } = {}) => ({
  headBlockHash: hashOf(head),
  safeBlockHash: safe ? hashOf(safe) : ZERO_HASH,
  finalizedBlockHash: finalized ? hashOf(finalized) : ZERO_HASH,
})

/** With other fields, and the hash that fits them. */
export function resealed(envelope, fields) {
  const json = { ...envelope.payload, ...fields }
  const schema = json.slotNumber ? payloadV4 : json.blobGasUsed ? payloadV3 : payloadV1OrV2
  const requests = requestList.optional().parse(envelope.requests)
  const { header } = blockOfPayload({ ...envelope, payload: schema.parse(json), requests })
  return { ...envelope, payload: { ...json, blockHash: hashHeader(header) } }
}

/** `count` children in a row, which are valid only if their ancestors are. They hold no real results. */
export function fakeDescendants(parent, count) {
  const blocks = []
  for (let last = parent; blocks.length < count; blocks.push(last))
    last = resealed(last, { parentHash: hashOf(last), blockNumber: toQuantity(BigInt(last.payload.blockNumber) + 1n) })
  return blocks
}

async function startNode(host, genesis, start) {
  const client = await start(host, { genesis, clientVersion: 'chainquake/v1.2.3/test' })
  async function call(method, ...params) {
    const { result, error } = JSON.parse(
      await client.rpc.handle(JSON.stringify({ jsonrpc: '2.0', id: 1, method, params })),
    )
    if (error) throw Object.assign(new Error(error.message), error)
    return result
  }
  const engine = createEngineClient(genesis, (method, params) => call(method, ...params))
  const { hash, timestamp } = await call('eth_getBlockByNumber', '0x0', false)
  const node = {
    client,
    call,
    engine,
    genesis: { payload: { blockHash: hash, blockNumber: '0x0', timestamp } },
    offer: engine.newPayload,
    send: (raw) => call('eth_sendRawTransaction', toHex(raw)),
    hashAt: async (tag) => (await call('eth_getBlockByNumber', tag, false))?.hash,
    usage: async (name) => (await call('debug_resources')).find((usage) => usage.name === name),
    choose: async (head, checkpoints) =>
      (await engine.forkChoiceUpdated(stateOf(head, checkpoints), { timestamp: head.payload.timestamp })).payloadStatus,
    /** Of exactly these transactions. The node does not take it in. */
    build: (parent, transactions = [], fields = {}) =>
      engine.buildBlock(hashOf(parent), attributesAfter(parent, fields), transactions.map(toHex)),
    /** Builds and takes in a block for each list of transactions, or so many empty ones. The head stays. */
    async grow(parent, lists, fields) {
      const branch = []
      for (const transactions of Array.isArray(lists) ? lists : Array(lists).fill([])) {
        const block = await node.build(branch.at(-1) ?? parent, transactions, fields)
        expect(await node.offer(block)).toEqual(valid(block))
        branch.push(block)
      }
      return branch
    },
    /** Makes `parent` the head and starts a build on it. What it returns gets the payload. */
    async prepare(parent, fields) {
      const attributes = attributesAfter(parent, fields)
      const { payloadId } = await engine.forkChoiceUpdated(stateOf(parent), attributes)
      return Object.assign(() => engine.getPayload(payloadId, attributes), { payloadId })
    },
  }
  return node
}

/**
 * Runs `body` while time passes. `start(name)` starts a whole client, or a new life of one; all are peers, unless
 * `isAlone`. `wrap` changes the host that it gets.
 */
export async function withEngines(options, body) {
  const world = createTestWorld()
  const genesis = posGenesis(options)
  const { clock } = world.host('clock')
  function start(name, { isAlone = false, wrap = (host) => host, client = startClient } = {}) {
    const host = wrap(world.host(name))
    return startNode(isAlone ? { ...host, network: { ...host.network, open() {} } } : host, genesis, client)
  }
  const sleep = (ms) => new Promise((resolve) => clock.after(ms, resolve))
  await world.drive(() => body({ world, start, sleep }))
  expect(world.errors).toEqual([])
}

/** `node` is the one under test, and `maker` builds blocks that it has never seen. They are no peers. */
export const withEngine = (options, body) =>
  withEngines(options, async (tools) =>
    body({
      ...tools,
      node: await tools.start('node', { isAlone: true }),
      maker: await tools.start('maker', { isAlone: true }),
    }),
  )

export const refusal = (code, message = '') => ({ code, message: expect.stringContaining(message) })
