import { describe, expect, it } from 'vitest'
import { toHex, toWord } from '../../../../base/hex.ts'
import { COINBASE } from '../chain/test-chain.ts'
import { GWEI, RECIPIENT, tipping, transfer } from '../pool/test-pool.ts'
import { attributesAfter, hashOf, invalid, refusal, resealed, stateOf, valid, withEngine } from './test-engine.ts'

const WITHDRAWAL = { index: '0x0', validatorIndex: '0x5', address: RECIPIENT, amount: '0x3' }
const CANCUN_RESULT = ['executionPayload', 'blockValue', 'blobsBundle', 'shouldOverrideBuilder']
const PRAGUE_RESULT = [...CANCUN_RESULT, 'executionRequests']

const FORKS = [
  { fork: 'shanghai', newPayload: 2, forkChoice: 2, getPayload: 2, result: CANCUN_RESULT.slice(0, 2) },
  { fork: 'cancun', newPayload: 3, forkChoice: 3, getPayload: 3, result: CANCUN_RESULT },
  { fork: 'prague', newPayload: 4, forkChoice: 3, getPayload: 4, result: PRAGUE_RESULT },
  { fork: 'osaka', newPayload: 4, forkChoice: 3, getPayload: 5, result: PRAGUE_RESULT },
  { fork: 'amsterdam', newPayload: 5, forkChoice: 4, getPayload: 6, result: PRAGUE_RESULT },
]

const others = (count, fitting) => Array.from({ length: count }, (_, at) => at + 1).filter((each) => each !== fitting)

/** Well-formed for this version, whatever the payload's own fork. */
function newPayloadParams(version, { withdrawals, blobGasUsed, excessBlobGas, blockAccessList, slotNumber, ...paris }) {
  const payload = {
    ...paris,
    ...(version >= 2 && { withdrawals }),
    ...(version >= 3 && { blobGasUsed: '0x0', excessBlobGas: '0x0' }),
    ...(version >= 5 && { blockAccessList: '0xc0', slotNumber: '0x1' }),
  }
  return [payload, [], toWord(8), []].slice(0, [1, 1, 3, 4, 4][version - 1])
}

function attributesOfVersion(version, parent) {
  const all = { ...attributesAfter(parent), targetGasLimit: '0x1c9c380' }
  return Object.fromEntries(Object.entries(all).slice(0, [3, 4, 5, 7][version - 1]))
}

describe.each(FORKS)('$fork', ({ fork, ...versions }) => {
  it('builds a block of the pool and the attributes, which another node takes', () =>
    withEngine({ fork }, async ({ node, maker }) => {
      const raw = await transfer(0, 0, { ...tipping(2), gas: 400_000n })
      const hash = await maker.send(raw)
      const get = await maker.prepare(maker.genesis, { withdrawals: [WITHDRAWAL] })
      const block = await get()
      expect(block.payload).toMatchObject({
        transactions: [toHex(raw)],
        withdrawals: [WITHDRAWAL],
        feeRecipient: COINBASE,
        prevRandao: toWord(7),
        timestamp: '0x1',
      })

      expect(await node.offer(block)).toEqual(valid(block))
      expect(await node.call('eth_blockNumber')).toBe('0x0')
      expect(await node.choose(block)).toEqual(valid(block))
      expect(BigInt(await node.call('eth_getBalance', RECIPIENT))).toBe(3n * GWEI)

      const result = await maker.call(`engine_getPayloadV${versions.getPayload}`, get.payloadId)
      const { gasUsed } = await node.call('eth_getTransactionReceipt', hash)
      expect(Object.keys(result)).toEqual(versions.result)
      expect(BigInt(result.blockValue)).toBe(2n * GWEI * BigInt(gasUsed))
      expect(await node.call('eth_getBalance', COINBASE)).toBe(result.blockValue)
    }))

  it('refuses every version of another fork', () =>
    withEngine({ fork }, async ({ node }) => {
      const get = await node.prepare(node.genesis)
      const { payload } = await get()
      const refuses = (method, version, fitting, ...params) =>
        expect(node.call(`engine_${method}V${version}`, ...params)).rejects.toMatchObject(
          refusal(-38005, `is in ${fork}, which takes engine_${method}V${fitting}, not V${version}`),
        )
      for (const version of others(6, versions.getPayload))
        await refuses('getPayload', version, versions.getPayload, get.payloadId)
      for (const version of others(5, versions.newPayload))
        await refuses('newPayload', version, versions.newPayload, ...newPayloadParams(version, payload))
      for (const version of others(4, versions.forkChoice)) {
        const method = `engine_forkchoiceUpdatedV${version}`
        const attributes = attributesOfVersion(version, node.genesis)
        await refuses('forkchoiceUpdated', version, versions.forkChoice, stateOf(node.genesis), attributes)
        expect((await node.call(method, stateOf(node.genesis), null)).payloadStatus).toEqual(valid(node.genesis))
      }
    }))
})

it('goes through every fork on one chain', () => {
  const later = FORKS.slice(1).map(({ fork }, at) => ({ fork, timestamp: BigInt(at + 2) }))
  return withEngine({ fork: 'shanghai', later }, async ({ node, maker }) => {
    const blocks = []
    for (const _ of FORKS) {
      const block = await (await maker.prepare(blocks.at(-1) ?? maker.genesis))()
      for (const each of [maker, node]) expect(await each.offer(block)).toEqual(valid(block))
      blocks.push(block)
    }
    await node.choose(blocks[4])
    expect(blocks.map(({ payload }) => Object.keys(payload).length)).toEqual([15, 17, 17, 17, 19])
    const bodies = await node.call('engine_getPayloadBodiesByRangeV2', '0x4', '0x2')
    expect(bodies.map(({ blockAccessList }) => blockAccessList)).toEqual([null, blocks[4].payload.blockAccessList])
    expect(await node.call('engine_getPayloadBodiesByHashV2', blocks.slice(3).map(hashOf))).toEqual(bodies)
  })
})

it('takes V1 only for a timestamp before Shanghai, and only there says INVALID_BLOCK_HASH', () => {
  const later = [{ fork: 'shanghai', timestamp: 10n }]
  return withEngine({ fork: 'paris', later, header: { timestamp: 10n } }, async ({ node }) => {
    const block = await node.build(node.genesis)
    const { payload } = resealed(block, { timestamp: '0x9', withdrawals: undefined })
    const misnamed = { ...payload, blockHash: toWord(1) }
    expect((await node.call('engine_newPayloadV1', misnamed)).status).toBe('INVALID_BLOCK_HASH')
    expect(await node.call('engine_newPayloadV2', misnamed)).toEqual(invalid(null, 'blockHash'))
    expect(await node.call('engine_newPayloadV1', payload)).toEqual(invalid(node.genesis, 'timestamp'))
    for (const wrong of [
      { ...payload, withdrawals: [] },
      { ...block.payload, withdrawals: null },
    ])
      await expect(node.call('engine_newPayloadV2', wrong)).rejects.toMatchObject(refusal(-32602, 'have withdrawals'))
    const withNulls = { ...block.payload, blobGasUsed: null, excessBlobGas: null }
    expect(await node.call('engine_newPayloadV2', withNulls)).toEqual(valid(block))
  })
})

it("holds an Amsterdam payload to its access list, and moves the gas limit to the caller's target", () =>
  withEngine({ fork: 'amsterdam' }, async ({ node }) => {
    const attributes = { ...attributesAfter(node.genesis, { slotNumber: '0x9' }), targetGasLimit: '0x1c9c381' }
    const columns = `0x${'ff'.repeat(16)}`
    const { payloadId } = await node.call('engine_forkchoiceUpdatedV4', stateOf(node.genesis), attributes, columns)
    const block = await node.engine.getPayload(payloadId, attributes)
    expect(block.payload).toMatchObject({ slotNumber: '0x9', gasLimit: '0x1c9c381' })
    const unlisted = { blockAccessList: '0xc0' }
    expect(await node.offer({ ...block, payload: { ...block.payload, ...unlisted } })).toEqual(
      invalid(null, 'blockHash'),
    )
    expect(await node.offer(resealed(block, unlisted))).toEqual(invalid(node.genesis, 'blockAccessListHash'))
    expect(await node.offer(block)).toEqual(valid(block))
  }))
