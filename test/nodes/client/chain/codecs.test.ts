import { createBlockHeaderFromRLP } from '@ethereumjs/block'
import { Bloom } from '@ethereumjs/vm'
import fc from 'fast-check'
import { keccak256, parseTransaction } from 'viem'
import { describe, expect, it } from 'vitest'
import { fromHex, toHex, ZERO_HASH } from '../../../../base/hex.ts'
import { blockFromRlp, blockToRlp, bodyMatches, bodyRoots } from '../../../../nodes/client/chain/block.ts'
import { DecodeError, InvalidTransactionError } from '../../../../nodes/client/chain/errors.ts'
import { genesisBlock } from '../../../../nodes/client/chain/genesis-block.ts'
import { hashHeader, headerFromRlp, headerToRlp } from '../../../../nodes/client/chain/header.ts'
import { logsBloom, receiptFromRlp, receiptToRlp } from '../../../../nodes/client/chain/receipt.ts'
import { decodeRlp, encodeRlp } from '../../../../nodes/client/chain/rlp.ts'
import { createChainSpec } from '../../../../nodes/client/chain/spec.ts'
import { decodeTransaction, senderOf, transactionFromRlp } from '../../../../nodes/client/chain/transaction.ts'
import { RECIPIENT, SAMPLE_FIELDS } from './sample-transactions.ts'
import { ACCOUNTS, signTransaction, testGenesis } from './test-chain.ts'

const [alice] = ACCOUNTS
const raws = await Promise.all(SAMPLE_FIELDS.map((fields) => signTransaction(alice, { ...fields, nonce: 7 })))
const genesisHeader = genesisBlock(createChainSpec(testGenesis()), ZERO_HASH).header
const body = {
  transactions: raws.map(decodeTransaction),
  ommers: [genesisHeader],
  withdrawals: [{ index: 0n, validatorIndex: 3n, address: RECIPIENT, amountGwei: 9n }],
}
const block = { header: { ...genesisHeader, ...bodyRoots(body) }, ...body }

function withField(type, index, item) {
  const fields = decodeRlp(type === 0 ? raws[0] : raws[type].subarray(1), 'a sample')
  const payload = encodeRlp(fields.with(index, item))
  return type === 0 ? payload : Uint8Array.of(type, ...payload)
}

describe('transactions', () => {
  it.each([0, 1, 2, 3, 4])('reads type %i as viem does', (type) => {
    const tx = decodeTransaction(raws[type])
    const theirs = parseTransaction(toHex(raws[type]))
    expect(tx).toEqual({
      hash: keccak256(raws[type]),
      raw: raws[type],
      type,
      chainId: 1337n,
      nonce: 7n,
      gasLimit: theirs.gas,
      maxFeePerGas: theirs.gasPrice ?? theirs.maxFeePerGas,
      maxPriorityFeePerGas: theirs.gasPrice ?? theirs.maxPriorityFeePerGas,
      to: RECIPIENT,
      value: 5n,
      data: Uint8Array.of(0, 255),
      accessList: theirs.accessList ?? [],
      maxFeePerBlobGas: theirs.maxFeePerBlobGas ?? 0n,
      blobHashes: theirs.blobVersionedHashes ?? [],
      authorizations: (theirs.authorizationList ?? []).map(({ address, v: _, ...numbers }) => ({
        address,
        ...Object.fromEntries(Object.entries(numbers).map(([name, value]) => [name, BigInt(value)])),
      })),
      v: type === 0 ? theirs.v : BigInt(theirs.yParity),
      r: BigInt(theirs.r),
      s: BigInt(theirs.s),
    })
    expect(senderOf(tx)).toBe(alice.address)
  })

  it('reads a creation from before EIP-155', async () => {
    const tx = decodeTransaction(await signTransaction(alice, { type: 'legacy', chainId: undefined }))
    expect([tx.chainId, tx.to, senderOf(tx)]).toEqual([undefined, undefined, alice.address])
  })

  it.each([
    ['nothing', new Uint8Array(0), /is empty/],
    ['an unknown type', Uint8Array.of(5, 0xc0), /type 5 is not supported/],
    ['a type byte of zero', Uint8Array.of(0, ...raws[0]), /type 0 is not supported/],
    ['trailing bytes', Uint8Array.of(...raws[2], 0), /not RLP/],
    ['the fields of another type', Uint8Array.of(1, ...raws[2].subarray(1)), /11 items, not 12/],
    ['a padded nonce', withField(2, 1, Uint8Array.of(0, 7)), /nonce has a leading zero/],
    ['a nonce of 9 bytes', withField(2, 1, new Uint8Array(9).fill(1)), /nonce is longer/],
    ['a short recipient', withField(0, 3, new Uint8Array(19)), /to must have 20 bytes/],
    ['a creation of type 4', withField(4, 5, new Uint8Array(0)), /to must have 20 bytes/],
    ['a parity of 2', withField(2, 9, Uint8Array.of(2)), /yParity/],
    ['a legacy v of 1', withField(0, 6, Uint8Array.of(1)), /v must be/],
    ['a blob sidecar', Uint8Array.of(3, ...encodeRlp([[], [], [], []])), /without its sidecar/],
  ])('refuses %s', (_name, raw, message) => {
    expect(() => decodeTransaction(raw)).toThrow(DecodeError)
    expect(() => decodeTransaction(raw)).toThrow(message)
  })

  it('refuses a legacy transaction that a body wraps in a string', () => {
    expect(() => transactionFromRlp(raws[0])).toThrow(/must be a list/)
  })

  it('finds no sender for an r of zero', () => {
    expect(() => senderOf(decodeTransaction(withField(2, 10, new Uint8Array(0))))).toThrow(InvalidTransactionError)
  })
})

describe('blocks', () => {
  it('hashes a header as ethereumjs does', () => {
    const header = { ...genesisHeader, difficulty: 0n, number: 300, timestamp: 9n, excessBlobGas: 5n }
    const theirs = createBlockHeaderFromRLP(encodeRlp(headerToRlp(header)))
    expect([theirs.number, theirs.excessBlobGas, toHex(theirs.hash())]).toEqual([300n, 5n, hashHeader(header)])
  })

  it('ends a header at its first absent field', () => {
    expect(headerToRlp(genesisHeader)).toHaveLength(21)
    expect(headerToRlp({ ...genesisHeader, withdrawalsRoot: undefined })).toHaveLength(16)
  })

  it('reads the two fields after Prague, and no header that is longer or too short', () => {
    const header = { ...genesisHeader, blockAccessListHash: ZERO_HASH, slotNumber: 0n }
    const items = headerToRlp(header)
    expect(headerFromRlp(items)).toEqual(header)
    expect(() => headerFromRlp([...items, new Uint8Array(0)])).toThrow(/15 to 23 items, not 24/)
    expect(() => headerFromRlp(items.slice(0, 14))).toThrow(/not 14/)
  })

  it('reads back a block with every kind of content', () => {
    expect(blockFromRlp(decodeRlp(encodeRlp(blockToRlp(block)), 'a block'))).toEqual(block)
    expect(bodyMatches(block.header, body)).toBe(true)
  })

  it.each([{ transactions: [] }, { ommers: [] }, { withdrawals: [] }, { withdrawals: undefined }])(
    'tells a body with %o from the right one',
    (change) => expect(bodyMatches(block.header, { ...body, ...change })).toBe(false),
  )
})

describe('receipts', () => {
  const logs = [{ address: RECIPIENT, topics: [ZERO_HASH, hashHeader(genesisHeader)], data: '0x01' }]

  it('makes the bloom that ethereumjs makes', () => {
    const theirs = new Bloom()
    for (const entry of [RECIPIENT, ...logs[0].topics]) theirs.add(fromHex(entry))
    expect(logsBloom(logs)).toBe(toHex(theirs.bitvector))
  })

  it.each([0, 1, ZERO_HASH])('reads back the outcome %s', (outcome) => {
    const receipt = { type: 2, outcome, cumulativeGasUsed: 21_000n, logs }
    expect(receiptFromRlp(receiptToRlp(receipt))).toEqual(receipt)
  })
})

describe('malformed input', () => {
  /** Whatever is accepted must be the one encoding of what was read. */
  function expectCanonicalOrRefused(bytes, roundTrip) {
    let again = bytes
    try {
      again = roundTrip(decodeRlp(bytes, 'input'))
    } catch (error) {
      expect(error).toBeInstanceOf(DecodeError)
    }
    expect(toHex(again)).toBe(toHex(bytes))
  }
  const blockRoundTrip = (item) => encodeRlp(blockToRlp(blockFromRlp(item)))
  const { item } = fc.letrec((tie) => ({
    item: fc.oneof({ maxDepth: 2 }, fc.uint8Array({ maxLength: 33 }), fc.array(tie('item'), { maxLength: 4 })),
  }))
  const replaced = (tree, [step, ...path], leaf) =>
    step === undefined || !Array.isArray(tree) || tree.length === 0
      ? leaf
      : tree.with(step % tree.length, replaced(tree[step % tree.length], path, leaf))
  const path = fc.array(fc.nat(22), { minLength: 1, maxLength: 4 })
  const runs = { seed: 1, numRuns: 400 }

  it('a block with one byte changed', () => {
    const bytes = encodeRlp(blockToRlp(block))
    const property = fc.property(fc.nat(bytes.length - 1), fc.nat(255), (index, byte) =>
      expectCanonicalOrRefused(bytes.with(index, byte), blockRoundTrip),
    )
    fc.assert(property, runs)
  })

  it('a block or receipt with one item replaced', () => {
    const logs = [{ address: RECIPIENT, topics: [ZERO_HASH], data: '0x' }]
    const receipt = receiptToRlp({ type: 1, outcome: 1, cumulativeGasUsed: 1n, logs })
    const property = fc.property(path, item, (steps, leaf) => {
      expectCanonicalOrRefused(encodeRlp(replaced(blockToRlp(block), steps, leaf)), blockRoundTrip)
      expectCanonicalOrRefused(encodeRlp(replaced(receipt, steps, leaf)), (read) =>
        encodeRlp(receiptToRlp(receiptFromRlp(read))),
      )
    })
    fc.assert(property, runs)
  })

  it('a typed transaction with one item replaced', () => {
    const property = fc.property(fc.integer({ min: 1, max: 4 }), path, item, (type, steps, leaf) => {
      const fields = replaced(decodeRlp(raws[type].subarray(1), 'a sample'), steps, leaf)
      try {
        expect(senderOf(decodeTransaction(Uint8Array.of(type, ...encodeRlp(fields))))).toMatch(/^0x[0-9a-f]{40}$/)
      } catch (error) {
        expect([DecodeError, InvalidTransactionError]).toContain(error.constructor)
      }
    })
    fc.assert(property, runs)
  })
})
