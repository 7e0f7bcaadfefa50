import { describe, expect, it } from 'vitest'
import { fromHex, toHex } from '../../../../base/hex.ts'
import { keccak, keccakHex } from '../../../../base/keccak.ts'
import { addressOf } from '../../../../base/signature.ts'
import { UnknownParentError } from '../../../../nodes/client/chain/errors.ts'
import { decodeTransaction } from '../../../../nodes/client/chain/transaction.ts'
import { ACCOUNTS, growBranch } from '../chain/test-chain.ts'
import { blobTransaction, GWEI, hashesOf, openTestPool, tipping, transfer, zeroBlobs } from './test-pool.ts'

/** `reorg` makes a new branch from the genesis the head, with a block for each list of transactions. */
async function setUp(options) {
  const opened = await openTestPool(options)
  const { world, chain } = opened
  const genesis = chain.head()
  let branches = 0
  const grow = (...lists) =>
    world.drive(() => growBranch(chain, genesis, lists, { extraData: toHex(Uint8Array.of(branches++)) }))
  const choose = (choice) => world.drive(() => chain.setForkChoice(choice))
  return {
    ...opened,
    genesis,
    grow,
    choose,
    reorg: async (...lists) => choose({ head: ((await grow(...lists)).at(-1) ?? genesis).hash }),
    additions: () => world.events('node').flatMap(({ type, hash }) => (type === 'pool-added' ? hash : [])),
  }
}

describe('after a reorg', () => {
  it('the transactions of abandoned blocks return once, unless the new branch has used their nonce', async () => {
    const { pool, mine, reorg, selected, additions } = await setUp()
    const abandoned = await Promise.all([transfer(0, 0), transfer(0, 1), transfer(1), transfer(2)])
    await mine(abandoned.slice(0, 2))
    await mine(abandoned.slice(2))
    const told = []
    pool.onAdded(({ transaction }) => told.push(transaction.hash))
    const winning = [abandoned[0], await transfer(1, 0, { value: 1n })]
    await reorg(winning)
    await reorg(winning)
    const returned = hashesOf([abandoned[1], abandoned[3]])
    expect([selected(), additions(), told]).toEqual([returned, returned, returned])
    expect(pool.nextNonce(ACCOUNTS[0].address)).toBe(2n)
  })

  it('pooled ones stay behind those that return', async () => {
    const { pool, mine, reorg, selected } = await setUp()
    const sent = await Promise.all([0, 1, 2].map((nonce) => transfer(0, nonce)))
    await mine(sent.slice(0, 2))
    pool.add(sent[2])
    await reorg()
    expect(selected()).toEqual(hashesOf(sent))
  })

  it('one whose sender was paid in an abandoned block waits for that payment', async () => {
    const { mine, reorg, selected, held } = await setUp()
    const privateKey = keccak(fromHex('0xffff'))
    const payment = await transfer(0, 0, { to: addressOf(privateKey), value: GWEI * GWEI })
    const spending = await transfer({ privateKey })
    await mine([payment, spending])
    await reorg()
    expect([held(), selected()]).toEqual([hashesOf([payment, spending]), hashesOf([payment])])
    await mine([payment])
    expect(selected()).toEqual(hashesOf([spending]))
  })

  it('one returns whose nonce was used by a transaction that cannot', async () => {
    const { pool, mine, reorg, selected } = await setUp()
    const own = await transfer(0)
    const rival = await blobTransaction(0)
    pool.add(own)
    await mine([rival.raw])
    expect(selected()).toEqual([])
    await reorg([], [rival.raw])
    await reorg()
    expect(selected()).toEqual(hashesOf([own]))
  })

  it('of two with one nonce, the one that can replace the other stays', async () => {
    const { pool, mine, reorg, held } = await setUp()
    const [cheap, dear] = await Promise.all([transfer(0, 0), transfer(0, 0, tipping(5))])
    pool.add(dear)
    await mine([cheap])
    await reorg()
    expect(held()).toEqual(hashesOf([dear]))
  })

  it.each([{ countMax: 1 }, { perSenderMax: 1 }])('one that finds no room is reported, with %o', async (limits) => {
    const { mine, reorg, held, evictions } = await setUp({ limits })
    const sent = await Promise.all([transfer(0, 0), transfer(0, 1)])
    await mine(sent)
    await reorg()
    expect(held()).toEqual(hashesOf([sent[0]]))
    expect(evictions()).toEqual([{ type: 'pool-evicted', hash: keccakHex(sent[1]), size: 2, limit: 1 }])
  })

  it('nothing returns with a part that reclaims nothing', async () => {
    const { mine, reorg, held } = await setUp({ reclaimer: () => [] })
    await mine([await transfer(0)])
    await reorg()
    expect(held()).toEqual([])
  })
})

describe('a sidecar', () => {
  it('returns with its transaction, also from a second branch that included it', async () => {
    const { pool, mine, reorg } = await setUp()
    const { raw, hash, encoded } = await blobTransaction(0)
    pool.add(encoded)
    await mine([raw])
    await reorg([], [raw])
    expect(pool.get(hash)).toBeUndefined()
    await reorg()
    expect(pool.get(hash).encoded).toBe(encoded)
  })

  it('is served while pooled, replaced or included, until its nonce is final', async () => {
    const { pool, chain, mine, grow, choose } = await setUp()
    const first = await blobTransaction(0, zeroBlobs(2))
    const second = await blobTransaction(0, zeroBlobs(), { ...tipping(5), maxFeePerBlobGas: 200n })
    const [blobHash] = decodeTransaction(first.raw).blobHashes
    const served = () => [pool.sidecarOf(first.hash)?.blobs.length, pool.sidecarOf(second.hash)?.blobs.length]
    pool.add(first.encoded)
    const [known, unknown] = pool.blobs([blobHash, first.hash])
    expect([known.blob.length, known.commitment.length, known.proofs.length, unknown]).toEqual([
      131_072,
      48,
      1,
      undefined,
    ])
    pool.add(second.encoded)
    expect(served()).toEqual([2, 1])
    const [including, next] = await grow([second.raw], [])
    await choose({ head: including.hash, finalized: chain.genesisHash })
    await mine([])
    expect([served(), pool.blobs([blobHash])[0].proofs.length]).toEqual([[2, 1], 1])
    await choose({ head: next.hash, finalized: including.hash })
    expect([served(), pool.blobs([blobHash])]).toEqual([[undefined, undefined], [undefined]])
  })

  it('is kept within a limit, and its loss is reported', async () => {
    const { pool, mine, reorg, held, evictions } = await setUp({ limits: { departedBytesMax: 200_000 } })
    const sent = [await blobTransaction(0), await blobTransaction(1)]
    for (const { encoded, raw } of sent) {
      pool.add(encoded)
      await mine([raw])
    }
    await reorg()
    const sizes = sent.map(({ encoded }) => encoded.length)
    expect(held()).toEqual([sent[1].hash])
    expect(evictions()).toEqual([
      { type: 'pool-evicted', hash: sent[0].hash, size: sizes[0] + sizes[1], limit: 200_000 },
    ])
    expect(pool.usage().map(({ size }) => size)).toEqual([1, Math.max(...sizes), 1, Math.max(...sizes)])
  })
})

describe('a child of another block than the head', () => {
  it('is offered what its own branch lacks, and the pool stays as it is', async () => {
    const { pool, mine, grow, genesis, selected } = await setUp()
    const sent = await Promise.all([0, 1, 2].map((nonce) => transfer(0, nonce)))
    await mine(sent.slice(0, 2))
    pool.add(sent[2])
    const [side] = await grow([sent[0]])
    const all = hashesOf(sent)
    expect([selected(genesis.hash), selected(side.hash), selected()]).toEqual([all, all.slice(1), all.slice(2)])
    expect(() => pool.select(all[0])).toThrow(UnknownParentError)
  })
})
