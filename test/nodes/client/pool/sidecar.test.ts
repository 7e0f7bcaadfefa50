import { expect, test } from 'vitest'
import { DecodeError } from '../../../../nodes/client/chain/errors.ts'
import { hashOfPooled, splitSidecar } from '../../../../nodes/client/pool/sidecar.ts'
import { forksUpTo } from '../chain/test-chain.ts'
import { blobTransaction, GWEI, openTestPool, realBlob, transfer, zeroBlobs } from './test-pool.ts'

const OSAKA = { genesis: { forks: forksUpTo('osaka') } }

test('a blob transaction is pooled with its sidecar, offered without it, and given cell proofs at Osaka', async () => {
  const osaka = { fork: 'osaka', timestamp: BigInt(Date.UTC(2026, 0, 1) / 1000 + 60) }
  const { pool, world } = await openTestPool({ genesis: { forks: [...forksUpTo('prague'), osaka] } })
  const { raw, hash, encoded } = await blobTransaction(0, realBlob())
  expect(pool.add(encoded).encoded).toBe(encoded)
  expect(hashOfPooled(encoded)).toBe(hash)
  await world.advance(61_000)
  expect(pool.select().next().raw).toEqual(raw)

  const converted = pool.get(hash).encoded
  const peer = await openTestPool(OSAKA)
  const { sidecar } = splitSidecar(converted)
  const swapped = await blobTransaction(0, { ...sidecar, proofs: sidecar.proofs.toReversed() })
  expect(() => peer.pool.add(swapped.encoded)).toThrow('invalid blob proof')
  expect(peer.pool.add(converted).transaction.hash).toBe(hash)
})

test('each fork takes its own sidecar version, with any number of blobs', async () => {
  const [before, after] = [await openTestPool(), await openTestPool(OSAKA)]
  const [old, cells] = [await blobTransaction(0, zeroBlobs(2, 0)), await blobTransaction(0, zeroBlobs(2, 1))]
  expect(() => before.pool.add(cells.encoded)).toThrow('unexpected sidecar version 1')
  expect(() => after.pool.add(old.encoded)).toThrow('unexpected sidecar version 0')
  before.pool.add(old.encoded)
  after.pool.add(cells.encoded)
  expect([before.selected(), after.selected()]).toEqual([[old.hash], [old.hash]])
})

test.each([
  ['invalid number of proofs', { proofs: [] }, {}],
  ['invalid number of blobs', { blobs: [] }, {}],
  ['the commitment does not match', {}, { blobVersionedHashes: [`0x01${'ab'.repeat(31)}`] }],
  ['invalid blob proof', { blobs: [new Uint8Array(131_072).fill(1)] }, {}],
  ['invalid blob proof', { proofs: [new Uint8Array(48)] }, {}],
  ['too many blobs', zeroBlobs(10), {}],
  ['no blob fee', {}, { maxFeePerBlobGas: 0n }],
  [DecodeError, { blobs: [new Uint8Array(5)] }, {}],
  [DecodeError, { version: 2 }, {}],
])('refuses with %s', async (reason, sidecar, fields) => {
  const { pool } = await openTestPool()
  const { encoded } = await blobTransaction(0, { ...zeroBlobs(), ...sidecar }, fields)
  expect(() => pool.add(encoded)).toThrow(reason)
})

test('refuses a blob transaction without its sidecar', async () => {
  const { pool } = await openTestPool()
  const { raw } = await blobTransaction(0)
  expect(() => pool.add(raw)).toThrow('missing sidecar')
})

test('a blob transaction under the blob fee waits', async () => {
  const { pool, held } = await openTestPool({ genesis: { header: { excessBlobGas: 50_000_000n } } })
  const { hash, encoded } = await blobTransaction(0)
  pool.add(encoded)
  expect([held(), pool.hasExecutable()]).toEqual([[hash], false])
})

test('replacing a blob transaction takes double of all three fees', async () => {
  const { pool, held } = await openTestPool()
  pool.add((await blobTransaction(0)).encoded)
  const doubled = { maxFeePerGas: 20n * GWEI, maxPriorityFeePerGas: 2n * GWEI, maxFeePerBlobGas: 200n }
  for (const [fee, amount] of Object.entries(doubled)) {
    const { encoded } = await blobTransaction(0, zeroBlobs(), { ...doubled, [fee]: amount - 1n })
    expect(() => pool.add(encoded)).toThrow(`${fee} must be at least ${amount}`)
  }
  const plain = await transfer(0, 0, { maxFeePerGas: 90n * GWEI, maxPriorityFeePerGas: 90n * GWEI })
  expect(() => pool.add(plain)).toThrow('replacement transaction underpriced')
  const { hash, encoded } = await blobTransaction(0, zeroBlobs(), doubled)
  pool.add(encoded)
  expect(held()).toEqual([hash])
})
