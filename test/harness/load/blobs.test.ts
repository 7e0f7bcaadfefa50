import { describe, expect, it } from 'vitest'
import { fromHex, toQuantity, toWord } from '../../../base/hex.ts'
import { loadSenders } from '../../../harness/network/keys.ts'
import { decodeTransaction, senderOf } from '../../../nodes/client/chain/transaction.ts'
import { checkSidecar, splitSidecar, verifyProofs } from '../../../nodes/client/pool/sidecar.ts'
import { forkingNetwork } from './forking-network.ts'

const GWEI = 10n ** 9n

describe('the blobs load', () => {
  it.each([
    ['cancun', 0],
    ['osaka', 1],
  ])(
    'sends under %s sidecars of version %i, from senders of its own',
    async (fork, version) => {
      const { sendLoad, raws } = forkingNetwork({ fork })
      const [{ hash, from, cost }] = await sendLoad({ kind: 'blobs', count: 1 })
      const { raw, sidecar } = splitSidecar(fromHex(raws.get(hash)))
      const transaction = decodeTransaction(raw)
      checkSidecar(sidecar, transaction.blobHashes, version)
      verifyProofs(sidecar)
      expect(senderOf(transaction)).toBe(from)
      expect(loadSenders().map(({ address }) => address)).not.toContain(from)
      expect(BigInt(cost)).toBe((21_000n + 131_072n * BigInt(sidecar.blobs.length)) * 100n * GWEI)
    },
    60_000,
  )

  it('follows the blob base fee, and sends one at a time while that is too high', async () => {
    const { load, advance, tries, decode, moveTo, block, genesis } = forkingNetwork()
    // e^25 wei is 72 gwei, and e^30 wei 10,686 gwei.
    const withFeeOf = (exponent) => ({ excessBlobGas: toQuantity(exponent * 5_007_716) })
    const first = moveTo(block(genesis, [], withFeeOf(25)))
    load({ kind: 'blobs', tps: 2 })
    await advance(900)
    expect(tries()).toHaveLength(2)
    expect(decode(tries()[0].hash).maxFeePerBlobGas / (64n * GWEI)).toSatisfy((fee) => fee >= 72n && fee <= 144n)
    moveTo(block(first, tries(), withFeeOf(30)))
    await advance(3000)
    expect(tries()).toHaveLength(3)
  }, 60_000)
})

describe('a blob transaction of an abandoned block', () => {
  async function abandoned(otherBlobs = 0) {
    const world = forkingNetwork({ hasEvents: otherBlobs === 0 })
    const [sent] = await world.sendLoad({ kind: 'blobs', count: 1, via: ['f0'] })
    const own = world.asRpc(sent)
    const blobVersionedHashes = Array(otherBlobs).fill(toWord(1))
    const others = otherBlobs ? [{ ...own, hash: toWord(1), from: '0x01', blobVersionedHashes }] : []
    world.moveTo(world.block(world.genesis, [own, ...others]))
    world.moveTo(world.block(world.genesis))
    return { ...world, sent }
  }

  it('is owed by a node that had its sidecar, and by no other', async () => {
    const { verdict, resend, change, sent } = await abandoned()
    expect(await resend()).toEqual([])
    expect(await verdict()).toMatch('though f0 held it')
    change('f0', 'crashed')
    expect(await resend()).toMatchObject([{ hash: sent.hash, outcome: 'accepted' }])
  }, 60_000)

  it('is offered again if more blobs came back than a node without events must keep', async () => {
    expect(await (await abandoned(64)).resend()).toHaveLength(1)
  }, 60_000)
})
