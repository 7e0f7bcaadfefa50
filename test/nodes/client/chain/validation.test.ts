import { describe, expect, it } from 'vitest'
import { toWord } from '../../../../base/hex.ts'
import { bodyRoots } from '../../../../nodes/client/chain/block.ts'
import { InvalidBlockError, UnknownParentError } from '../../../../nodes/client/chain/errors.ts'
import { hashHeader } from '../../../../nodes/client/chain/header.ts'
import { decodeTransaction } from '../../../../nodes/client/chain/transaction.ts'
import { DiskError } from '../../../../nodes/client/host/host.ts'
import { createStateStore } from '../../../../nodes/client/state/store.ts'
import { blobHashes, RECIPIENT, SAMPLE_FIELDS } from './sample-transactions.ts'
import { ACCOUNTS, BALANCE, buildNext, forksUpTo, mine, openTestChain, signTransaction } from './test-chain.ts'
import { withChain } from './with-chain.ts'

const [alice, bob] = ACCOUNTS
const WRONG = toWord(1)
const transfer = await signTransaction(alice, { to: RECIPIENT, value: 1n })
const withHeader = (block, change) => ({ ...block, header: { ...block.header, ...change } })

function withBody(block, change) {
  const changed = { ...block, ...change }
  return withHeader(changed, bodyRoots(changed))
}

async function expectRefused(chain, block, message) {
  const head = chain.head()
  const error = await chain.import(block).catch((thrown) => thrown)
  expect(error).toBeInstanceOf(InvalidBlockError)
  expect(error.message).toMatch(message)
  expect(chain.head()).toBe(head)
}

describe('a header', () => {
  it.each([
    [{ number: 2 }, /number is 2, but its parent gives 1/],
    [{ timestamp: 9n }, /timestamp/],
    [{ gasLimit: 30_029_296n }, /by less than 29296/],
    [{ gasLimit: 29_970_704n }, /by less than 29296/],
    [{ gasLimit: 4999n }, /outside 5000/],
    [{ gasLimit: 2n ** 63n }, /outside 5000/],
    [{ gasUsed: 30_000_001n }, /over the gasLimit/],
    [{ baseFee: 1n }, /baseFee is 1, but its parent gives 875000000/],
    [{ excessBlobGas: 1n }, /excessBlobGas is 1, but its parent gives 0/],
    [{ baseFee: undefined }, /prague header must have baseFee/],
    [{ requestsHash: undefined }, /must have requestsHash/],
    [{ blockAccessListHash: WRONG }, /must not have blockAccessListHash/],
    [{ transactionsRoot: WRONG }, /transactionsRoot is 0x0+1, but the body gives/],
    [{ ommersHash: WRONG }, /ommersHash is/],
    [{ withdrawalsRoot: WRONG }, /withdrawalsRoot is/],
    [{ gasUsed: 1n }, /gasUsed is 1, but execution gives 21000/],
    [{ blobGasUsed: 131_072n }, /blobGasUsed is 131072, but execution gives 0/],
    [{ logsBloom: `0x${'ff'.repeat(256)}` }, /logsBloom is/],
    [{ receiptsRoot: WRONG }, /receiptsRoot is/],
    [{ requestsHash: WRONG }, /requestsHash is/],
    [{ stateRoot: WRONG }, /stateRoot is/],
  ])('is refused with %o', (change, message) =>
    withChain({ header: { timestamp: 10n } }, async (chain) => {
      const block = await buildNext(chain, [transfer])
      await expectRefused(chain, withHeader(block, change), message)
      await chain.import(block)
    }),
  )

  it.each([30_029_295n, 29_970_705n])('may move the gas limit to %i', (gasLimit) =>
    withChain({}, async (chain) => {
      await chain.import(withHeader(await buildNext(chain), { gasLimit }))
      expect(chain.head().header.gasLimit).toBe(gasLimit)
    }),
  )

  it('has no base fee before London, and there twice the gas limit', () =>
    withChain({ forks: [...forksUpTo('berlin'), { fork: 'london', block: 2 }] }, async (chain) => {
      await expectRefused(chain, withHeader(await buildNext(chain), { baseFee: 1n }), /must not have baseFee/)
      await mine(chain)
      await expectRefused(chain, withHeader(await buildNext(chain), { gasLimit: 30_000_000n }), /from 60000000/)
      expect((await mine(chain)).header).toMatchObject({ gasLimit: 60_000_000n, baseFee: 10n ** 9n })
    }))

  it('gets its first base fee from a fork by time that implies London', () =>
    withChain({ forks: [...forksUpTo('berlin'), { fork: 'cancun', timestamp: 2n }] }, async (chain) => {
      expect((await mine(chain)).header.baseFee).toBeUndefined()
      expect((await mine(chain)).header).toMatchObject({ gasLimit: 30_000_000n, baseFee: 10n ** 9n })
    }))

  describe('that ends after baseFee', () => {
    const forks = forksUpTo('cancun')
    const shortened = ({ header, transactions }) => {
      const later = { withdrawalsRoot: undefined, blobGasUsed: undefined, excessBlobGas: undefined }
      return { header: { ...header, ...later, parentBeaconBlockRoot: undefined }, transactions, ommers: [] }
    }

    it('is taken on a QBFT chain, between full ones, but without blobs', () =>
      withChain({ forks }, async (chain) => {
        const withBlobs = await buildNext(chain, [await signTransaction(bob, SAMPLE_FIELDS[3])])
        await expectRefused(chain, shortened(withBlobs), /blob gas, and the block has 0 left/)
        await chain.import(shortened(await buildNext(chain, [transfer])))
        expect((await mine(chain)).header).toMatchObject({ number: 2, excessBlobGas: 0n })
      }))

    it('is refused on any other', () =>
      withChain({ forks, qbft: undefined }, async (chain) => {
        await expectRefused(chain, shortened(await buildNext(chain)), /must have withdrawalsRoot/)
      }))
  })
})

describe('a body', () => {
  const blobs = (count) => ({ ...SAMPLE_FIELDS[3], blobVersionedHashes: blobHashes(count) })

  it.each([
    ['a nonce gap', [{ nonce: 1 }], /transaction 0 .*nonce too high: 1/],
    ['a nonce used twice', [{}, { value: 1n }], /transaction 1 .*nonce too low: 0/],
    ['too little balance', [{ value: BALANCE }], /insufficient funds/],
    ['a fee under the base fee', [{ maxFeePerGas: 1n }], /less than block base fee/],
    ['a blob fee under its base fee', [{ ...blobs(1), maxFeePerBlobGas: 0n }], /less than block blob gas fee/],
    ['more gas than is left', [{}, { nonce: 1, gas: 29_979_001n }], /has 29979000 gas left/],
    ['more blobs than fit', [blobs(5), { ...blobs(5), nonce: 1 }], /has 524288 left/],
    ["another chain's transaction", [{ chainId: 1 }], /invalid chain id/],
  ])('is refused with %s', (_name, fieldsList, message) =>
    withChain({}, async (chain) => {
      const raws = await Promise.all(fieldsList.map((fields) => signTransaction(alice, { to: RECIPIENT, ...fields })))
      const transactions = raws.map(decodeTransaction)
      await expectRefused(chain, withBody(await buildNext(chain), { transactions }), message)
    }),
  )

  it.each([
    ['a sender with code', { alloc: [[alice.address, { balance: BALANCE, code: '0x00' }]] }, /is a contract/],
    ["more gas than the rules' limit", { rules: { transactionGasLimit: () => 20_999n } }, /gas limit too high/],
  ])('is refused with %s', (_name, options, message) =>
    withChain(options, async (chain) => {
      const transactions = [decodeTransaction(transfer)]
      await expectRefused(chain, withBody(await buildNext(chain), { transactions }), message)
    }),
  )

  it.each([
    ['paris', 1],
    ['london', 3],
  ])('is refused under %s with %i ommers', (fork, count) =>
    withChain({ forks: forksUpTo(fork) }, async (chain) => {
      const ommers = Array(count).fill(chain.head().header)
      await expectRefused(chain, withBody(await buildNext(chain), { ommers }), `ommers, not ${count}`)
    }),
  )

  it("is refused when the block is over Osaka's size", () =>
    withChain({ forks: forksUpTo('osaka') }, async (chain) => {
      const block = withHeader(await buildNext(chain), { extraData: `0x${'00'.repeat(8_388_608)}` })
      await expectRefused(chain, block, /over the limit of 8388608/)
    }))
})

describe('an import', () => {
  // As under QBFT: the seal is in extraData, and the hash leaves it out.
  const sealedRules = {
    hashOf: (header) => hashHeader({ ...header, extraData: '0x' }),
    async checkHeader(header, { sealing }) {
      if (sealing === 'sealed' && header.extraData !== '0x5ea1') throw new InvalidBlockError('bad seal')
    },
  }

  it('checks seals and body although the hash has been executed, and holds neither against the hash', () =>
    withChain({ rules: sealedRules }, async (builder, { open }) => {
      const chain = await open('other')
      const proposal = await buildNext(builder, [transfer])
      const sealed = withHeader(proposal, { extraData: '0x5ea1' })
      await expectRefused(chain, { ...sealed, transactions: [] }, /transactionsRoot/)
      await chain.validate(proposal, 'proposed')
      await expectRefused(chain, proposal, /bad seal/)
      await expectRefused(chain, { ...sealed, transactions: [] }, /transactionsRoot/)
      await chain.import(sealed)
      await chain.import(proposal)
      expect(chain.block(proposal.hash).header.extraData).toBe('0x5ea1')
    }))

  it('executes a block once, however often it is validated', () => {
    let executions = 0
    const rewards = () => {
      executions++
      return []
    }
    return withChain({ rules: { rewards } }, async (builder, { open }) => {
      const block = await mine(builder, [transfer])
      expect(executions).toBe(1)
      const chain = await open('other')
      await chain.validate(block, 'proposed')
      await chain.import(block)
      expect(executions).toBe(2)
    })
  })

  it('says nothing against a block that does not build on the head', () =>
    withChain({}, async (chain) => {
      const sibling = await buildNext(chain, [transfer])
      await mine(chain)
      await expect(chain.import(sibling)).rejects.toThrow(UnknownParentError)
      await chain.validate(sibling, 'sealed')
      const orphan = withHeader(sibling, { parentHash: WRONG })
      await expect(chain.validate(orphan, 'sealed')).rejects.toThrow(UnknownParentError)
    }))

  it('does not blame the block for a fault in the middle of a transaction', () =>
    withChain({}, async (builder, { world }) => {
      const block = await buildNext(builder, [transfer])
      const host = world.host('other')
      const store = createStateStore(host.disk)
      let failing = true
      const view = (ref) => ({
        ...store.view(ref),
        account(address) {
          if (failing && address === RECIPIENT) throw new DiskError('cannot read')
          return store.view(ref).account(address)
        },
      })
      const chain = await openTestChain(host, undefined, { state: { ...store, view } })
      await expect(chain.import(block)).rejects.toThrow(DiskError)
      await expect(buildNext(chain, [transfer])).rejects.toThrow(DiskError)
      failing = false
      await chain.import(block)
      expect(chain.head().hash).toBe(block.hash)
    }))
})
