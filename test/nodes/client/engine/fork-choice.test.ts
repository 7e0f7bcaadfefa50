import { expect, it } from 'vitest'
import { toWord } from '../../../../base/hex.ts'
import { transfer } from '../pool/test-pool.ts'
import { attributesAfter, hashOf, refusal, SYNCING, stateOf, valid, withEngine } from './test-engine.ts'

const UNKNOWN = { payload: { blockHash: toWord(1), timestamp: '0x1' } }

/** `a` has four blocks, and `b` two more on the first of those. */
const withBranches = (body) =>
  withEngine({}, async (tools) => {
    const { node } = tools
    const a = await node.grow(node.genesis, 4)
    const b = await node.grow(a[0], 2, { prevRandao: toWord(2) })
    const pointers = (of = node) => Promise.all(['latest', 'safe', 'finalized'].map(of.hashAt))
    await body({ ...tools, a, b, pointers })
  })

it('moves the head up, sideways and down, with safe and finalized, for good', () =>
  withBranches(async ({ node, a, b, pointers, world, start }) => {
    await node.choose(a[3])
    await expect(node.hashAt('finalized')).rejects.toMatchObject(refusal(-39001))
    expect(await node.choose(b[1], { safe: b[0], finalized: a[0] })).toEqual(valid(b[1]))
    expect(await node.hashAt('0x4')).toBeUndefined()
    await node.choose(b[0])
    await node.choose(b[0])
    const heads = world.events('node').filter(({ type }) => type === 'head')
    expect(heads.map(({ hash }) => hash)).toEqual([a[3], b[1], b[0]].map(hashOf))

    const restarted = await start('node', { isAlone: true })
    expect(await pointers(restarted)).toEqual([b[0], b[0], a[0]].map(hashOf))
    expect(await restarted.choose(a[3])).toEqual(valid(a[3]))
  }))

it('changes nothing for a state that does not hold together', () =>
  withBranches(async ({ node, a, b, pointers }) => {
    await node.choose(a[2], { safe: a[1], finalized: a[1] })
    for (const [head, checkpoints, reason] of [
      [a[3], { safe: b[0] }, 'the safe block 2'],
      [a[3], { finalized: b[1] }, 'the finalized block 3'],
      [a[1], { safe: a[2] }, 'the safe block 3'],
      [a[3], { finalized: UNKNOWN }, 'is not known'],
      [b[1], {}, 'does not descend from the finalized block'],
    ])
      await expect(node.choose(head, checkpoints)).rejects.toMatchObject(refusal(-38002, reason))
    expect(await pointers()).toEqual([a[2], a[1], a[1]].map(hashOf))
  }))

it('neither moves nor builds for an unknown head, or one under the finalized block', () =>
  withBranches(async ({ node, a, pointers }) => {
    await node.choose(a[3], { safe: a[2], finalized: a[2] })
    const update = (head) => node.engine.forkChoiceUpdated(stateOf(head), attributesAfter(a[3]))
    expect(await update(UNKNOWN)).toEqual({ payloadStatus: SYNCING, payloadId: null })
    expect(await update(a[1])).toEqual({ payloadStatus: valid(a[1]), payloadId: null })
    expect(await pointers()).toEqual([a[3], a[2], a[2]].map(hashOf))
    expect((await update(a[2])).payloadId).toMatch(/^0x[0-9a-f]{16}$/)
    expect(await node.hashAt('latest')).toBe(hashOf(a[2]))
  }))

it.each([
  [{ timestamp: '0x4' }, "timestamp 4 is not after the head's 4"],
  [{ withdrawals: null }, 'withdrawals'],
  [{ parentBeaconBlockRoot: '0x00' }, 'parentBeaconBlockRoot'],
  [{ slotNumber: '0x5' }, 'slotNumber'],
])('keeps the update although the attributes have %j', (fields, reason) =>
  withBranches(async ({ node, a }) => {
    const attributes = attributesAfter(a[3], { slotNumber: undefined, ...fields })
    const update = node.call('engine_forkchoiceUpdatedV3', stateOf(a[3]), attributes)
    await expect(update).rejects.toMatchObject(refusal(-38003, reason))
    expect(await node.hashAt('latest')).toBe(hashOf(a[3]))
  }),
)

it('refuses a malformed state', () =>
  withEngine({}, async ({ node }) => {
    const update = node.call('engine_forkchoiceUpdatedV3', { ...stateOf(node.genesis), safeBlockHash: null })
    await expect(update).rejects.toMatchObject(refusal(-32602, 'safeBlockHash'))
  }))

it('applies updates in the order of their calls, though the first waits for its head', () =>
  withBranches(async ({ node, maker, a }) => {
    const [slow] = await maker.grow(maker.genesis, [[await transfer(0)]])
    const answers = await Promise.all([node.offer(slow), node.choose(slow), node.choose(a[3])])
    expect(answers).toEqual([slow, slow, a[3]].map(valid))
    expect(await node.hashAt('latest')).toBe(hashOf(a[3]))
  }))

it('serves bodies by hash on any branch, and by range up to the head', () =>
  withBranches(async ({ node, a, b }) => {
    const withdrawals = [{ index: '0x1', validatorIndex: '0x2', address: b[0].payload.feeRecipient, amount: '0x3' }]
    const [full] = await node.grow(b[1], [[await transfer(0)]], { withdrawals })
    const body = { transactions: full.payload.transactions, withdrawals }
    const empty = { transactions: [], withdrawals: [] }
    const byHash = (blocks) => node.call('engine_getPayloadBodiesByHashV1', blocks.map(hashOf))
    const byRange = (start, count) => node.call('engine_getPayloadBodiesByRangeV1', start, count)

    expect(await byHash([full, UNKNOWN, a[3]])).toEqual([body, null, empty])
    expect(await byRange('0x1', '0x20')).toEqual([])
    await node.choose(full)
    expect(await byRange('0x3', '0x400')).toEqual([empty, body])
    expect(await byRange('0x3', '0x1')).toEqual([empty])
    expect(await byRange('0xffffffffffffffff', '0x1')).toEqual([])
    await expect(byRange('0x0', '0x1')).rejects.toMatchObject(refusal(-32602, 'argument 0'))
    await expect(byRange('0x1', '0x0')).rejects.toMatchObject(refusal(-32602, 'argument 1'))
    await expect(byRange('0x1', '0x401')).rejects.toMatchObject(refusal(-38004))
    await expect(byHash(Array(1025).fill(full))).rejects.toMatchObject(refusal(-38004))
  }))

it('says what it is, and lists just the methods that it has', () =>
  withEngine({}, async ({ node }) => {
    const caller = { code: 'LS', name: 'Lodestar', version: 'v1', commit: '0xfa4ff922' }
    expect(await node.call('engine_getClientVersionV1', caller)).toEqual([
      { code: 'CQ', name: 'chainquake', version: 'v1.2.3', commit: '0x00000000' },
    ])
    const capabilities = await node.call('engine_exchangeCapabilities', ['engine_newPayloadV9'])
    expect(capabilities).toHaveLength(5 + 4 + 6 + 3 + 4 + 1)
    expect(capabilities).not.toContain('engine_exchangeCapabilities')
    for (const method of capabilities) await expect(node.call(method)).rejects.toMatchObject(refusal(-32602))
    expect(node.client.rpc.namespaces).not.toContain('qbft')
  }))
