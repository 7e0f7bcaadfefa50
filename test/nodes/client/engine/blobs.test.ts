import { expect, it } from 'vitest'
import { toHex, toQuantity, toWord } from '../../../../base/hex.ts'
import { decodeTransaction } from '../../../../nodes/client/chain/transaction.ts'
import { blobTransaction, realBlob, zeroBlobs } from '../pool/test-pool.ts'
import { attributesAfter, hashOf, refusal, valid, withEngine } from './test-engine.ts'

const MISSING = toWord(1n << 248n)
const CLOCK_SECONDS = BigInt(Date.UTC(2026, 0, 1) / 1000)

const bundleOf = (...sidecars) =>
  Object.fromEntries(
    ['commitments', 'proofs', 'blobs'].map((part) => [part, sidecars.flatMap((each) => each[part].map(toHex))]),
  )

async function sendBlobs(node, account, sidecar) {
  const { raw, encoded } = await blobTransaction(account, sidecar)
  await node.send(encoded)
  return decodeTransaction(raw).blobHashes
}

it('bundles blobs in the order of the block, and serves them with one proof before Osaka', () =>
  withEngine({}, async ({ node, maker }) => {
    const sidecars = [zeroBlobs(2), realBlob()]
    const hashes = [...(await sendBlobs(maker, 0, sidecars[0])), ...(await sendBlobs(maker, 1, sidecars[1]))]
    const get = await maker.prepare(maker.genesis)
    const bundle = bundleOf(...sidecars)
    expect((await maker.call('engine_getPayloadV4', get.payloadId)).blobsBundle).toEqual(bundle)
    const block = await get()
    expect(block).toMatchObject({ blobHashes: hashes, payload: { blobGasUsed: toQuantity(3 * 131_072) } })
    for (const each of [node, maker]) expect(await each.offer(block)).toEqual(valid(block))

    await maker.choose(block)
    expect(await maker.call('engine_getBlobsV1', [MISSING, hashes[2]])).toEqual([
      null,
      { blob: bundle.blobs[2], proof: bundle.proofs[2] },
    ])
    expect(await maker.call('engine_getBlobsV2', [hashes[2]])).toBeNull()
    expect(await maker.call('engine_getBlobsV3', [hashes[2]])).toEqual([null])
    await expect(maker.call('engine_getBlobsV1', Array(129).fill(MISSING))).rejects.toMatchObject(refusal(-38004))

    const attributes = attributesAfter(maker.genesis, { slotNumber: undefined })
    const again = await maker.call(
      'testing_buildBlockV1',
      hashOf(maker.genesis),
      attributes,
      block.payload.transactions,
    )
    expect(again.blobsBundle).toEqual(bundle)
  }))

it('gives cell proofs from Osaka on: V2 all or nothing, V3 with gaps', () =>
  withEngine({ fork: 'osaka' }, async ({ node }) => {
    const bundle = bundleOf(zeroBlobs(1, 1))
    const [hash] = await sendBlobs(node, 0, zeroBlobs(1, 1))
    const { payloadId } = await node.prepare(node.genesis)
    expect((await node.call('engine_getPayloadV5', payloadId)).blobsBundle).toEqual(bundle)

    const found = { blob: bundle.blobs[0], proofs: bundle.proofs }
    expect(await node.call('engine_getBlobsV2', [hash])).toEqual([found])
    expect(await node.call('engine_getBlobsV2', [hash, MISSING])).toBeNull()
    expect(await node.call('engine_getBlobsV3', [hash, MISSING])).toEqual([found, null])
    await expect(node.call('engine_getBlobsV1', [hash])).rejects.toMatchObject(refusal(-38005))
  }))

it.each([
  { name: 'in Osaka, while the clock is before it', osaka: CLOCK_SECONDS + 100n, offset: 0n, pooled: 0, method: 'V5' },
  { name: 'before Osaka, while the clock is in it', osaka: CLOCK_SECONDS - 100n, offset: -1n, pooled: 1, method: 'V4' },
])("bundles the proofs of the payload's fork: $name", ({ osaka, offset, pooled, method }) =>
  withEngine({ later: [{ fork: 'osaka', timestamp: osaka }] }, async ({ node }) => {
    await sendBlobs(node, 0, zeroBlobs(1, pooled))
    const { payloadId } = await node.prepare(node.genesis, { timestamp: toQuantity(osaka + offset) })
    const { blobsBundle } = await node.call(`engine_getPayload${method}`, payloadId)
    expect(blobsBundle).toEqual(bundleOf(zeroBlobs(1, 1 - pooled)))
  }),
)
