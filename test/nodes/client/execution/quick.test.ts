import fc from 'fast-check'
import { hashAuthorization } from 'viem/utils'
import { describe, expect, it } from 'vitest'
import { fromHex, toWord, ZERO_ADDRESS } from '../../../../base/hex.ts'
import { keccakHex } from '../../../../base/keccak.ts'
import { intrinsicGas, intrinsicPrices } from '../../../../nodes/client/chain/intrinsic-gas.ts'
import { createChainSpec } from '../../../../nodes/client/chain/spec.ts'
import { createEvmSessions } from '../../../../nodes/client/execution/evm-session.ts'
import { OPERATIONS } from '../../../../nodes/client/execution/quick/operations.ts'
import { QuickEvm } from '../../../../nodes/client/execution/quick/quick-evm.ts'
import { LoggedDraft } from '../../../../nodes/client/state/logged-draft.ts'
import { ACCOUNTS, CHAIN_ID, forksUpTo, signHash, testGenesis } from '../chain/test-chain.ts'
import { address, block, change, openStore } from '../state/reference.ts'

const RUNS = Number(process.env.QUICK_RUNS ?? 150)
const [SENDER, DELEGATING, UNBORN] = ACCOUNTS
const [CONTRACT, ABSENT, EMPTY, RICH] = [0, 1, 2, 3].map(address)
const ADDRESSES = [
  CONTRACT,
  ABSENT,
  EMPTY,
  RICH,
  SENDER.address,
  DELEGATING.address,
  UNBORN.address,
  toWord(4).replace('0'.repeat(24), ''),
]
const WORD_MAX = 2n ** 256n - 1n

const byte = (value) => value.toString(16).padStart(2, '0')
const push = (word) => {
  const digits = word === 0n ? '' : word.toString(16).replace(/^(?=(..)*.$)/, '0')
  return byte(0x5f + digits.length / 2) + digits
}
const weighted = (...pairs) => fc.oneof(...pairs.map(([weight, arbitrary]) => ({ weight, arbitrary })))
const small = fc.bigInt(0n, 3n)
const EDGES = [0n, 1n, 31n, 32n, 43n, 44n, 255n, 256n, 299n, 300n, 2n ** 53n, 2n ** 255n - 1n, 2n ** 255n, WORD_MAX]
const edge = fc.constantFrom(...EDGES)
const word = weighted([2, small], [2, edge], [1, fc.bigInt(0n, WORD_MAX)])
const offset = weighted([20, fc.bigInt(0n, 100n)], [3, fc.bigInt(0n, 70_000n)], [1, edge])
const opcodesFrom = (first, last) =>
  fc.constantFrom(...OPERATIONS.flatMap((known, opcode) => (known && opcode >= first && opcode <= last ? opcode : [])))

/** An opcode after its operands, top first. */
const applied = (opcode, ...operands) =>
  fc.tuple(opcode, ...operands).map(([code, ...words]) => words.reverse().map(push).join('') + byte(code))
const only = (...opcodes) => fc.constantFrom(...opcodes)
/** Logs the top of the stack, so that a wrong word shows. */
const shown = (code) => code.map((text) => `${text}5f5fa1`)

const piece = weighted(
  [8, shown(applied(opcodesFrom(0x01, 0x1c), word, word))],
  [3, shown(applied(only(0x30, 0x32, 0x33, 0x34, 0x35, 0x36, 0x40, 0x42, 0x43), word))],
  [3, shown(applied(only(0x20, 0x51), offset, offset))],
  [3, applied(only(0x52, 0x53), offset, word)],
  [2, applied(only(0x37, 0x39), offset, word, offset)],
  [3, shown(applied(only(0x54), small))],
  [10, applied(only(0x55), small, small)],
  [2, applied(opcodesFrom(0xa0, 0xa4), offset, offset, word, word, word, word)],
  [3, shown(applied(fc.integer({ min: 0x80, max: 0x9f }), ...Array(17).fill(word)))],
  [1, fc.nat(255).map(byte)],
  [1, applied(only(0x56, 0x57), fc.bigInt(0n, 40n), small)],
)
const ending = fc.oneof(only('', '00', '61ff'), applied(only(0xf3, 0xfd), offset, offset))
/** Each piece is jumped over, or not. */
const program = fc.tuple(fc.array(fc.tuple(piece, fc.nat(7)), { maxLength: 10, size: 'max' }), ending).map(
  ([pieces, end]) =>
    pieces.reduce((code, [text, skip]) => {
      const target = ((code.length + text.length) / 2 + 6).toString(16).padStart(4, '0')
      return `${code}60${byte(Number(skip === 0))}61${target}57${text}5b`
    }, '') + end,
)

const authorization = fc
  .record({
    signer: only(SENDER, DELEGATING, UNBORN),
    address: only(CONTRACT, ABSENT, ZERO_ADDRESS),
    chainId: only(0, CHAIN_ID, CHAIN_ID, 1),
    nonce: fc.nat(2),
    flaw: weighted([8, only({})], [1, only({ yParity: 2n }, { r: 0n }, { s: WORD_MAX })]),
  })
  .map(({ signer, flaw, ...fields }) => {
    const { r, s, yParity } = signHash(signer, fromHex(hashAuthorization(fields)))
    const [chainId, nonce] = [BigInt(fields.chainId), BigInt(fields.nonce)]
    return { ...fields, chainId, nonce, r: BigInt(r), s: BigInt(s), yParity: BigInt(yParity), ...flaw }
  })

const transactionOf = (fork) =>
  fc.record({
    to: weighted([3, only(CONTRACT)], [2, only(...ADDRESSES)]),
    value: small,
    data: fc.uint8Array({ maxLength: 80, size: 'max' }),
    spareGas: weighted([4, only(1_000_000n)], [1, fc.bigInt(0n, 30_000n)]),
    maxFeePerGas: fc.bigInt(7n, 9n),
    maxPriorityFeePerGas: small,
    accessList: fc.array(
      fc.record({
        address: only(CONTRACT, DELEGATING.address),
        storageKeys: fc.array(small.map(toWord), { maxLength: 2 }),
      }),
      { maxLength: 2 },
    ),
    authorizations: fc.array(authorization, { maxLength: fork === 'shanghai' ? 0 : 2 }),
  })

function stateWith(code, fork) {
  const codes = [fromHex(`0x${code}`), fromHex(fork === 'shanghai' ? '0x' : `0xef0100${CONTRACT.slice(2)}`)]
  const [codeHash, delegationHash] = codes.map(keccakHex)
  const accounts = new Map([
    [CONTRACT, change({ nonce: 1n, codeHash, storage: { 1: 1n, 2: 2n } })],
    [EMPTY, change({ balance: 0n })],
    [RICH, change({ balance: 2n ** 200n })],
    [SENDER.address, change({ balance: 10n ** 18n })],
    [DELEGATING.address, change({ nonce: 1n, codeHash: delegationHash, storage: { 1: 3n } })],
  ])
  return openStore({ accounts, codes: new Map(codes.map((each) => [keccakHex(each), each])) }).store.view(block(0))
}

describe.each(['shanghai', 'prague', 'osaka'])('the quick EVM under %s', (fork) => {
  const genesis = testGenesis({ forks: forksUpTo(fork) })
  const spec = createChainSpec(genesis)
  const header = { ...genesis.header, number: 300, timestamp: 9n }
  const hashOfAncestor = (number) => toWord(1000 + number)
  const [either, library] = [true, false].map((isQuickAllowed) =>
    createEvmSessions(spec, () => hashOfAncestor, { isQuickAllowed }),
  )

  function contentsOf({ spareGas, ...fields }) {
    const tx = {
      type: fields.authorizations.length > 0 ? 4 : 2,
      nonce: 0n,
      maxFeePerBlobGas: 0n,
      blobHashes: [],
      ...fields,
    }
    return { ...tx, gasLimit: intrinsicGas(tx, spec, header) + spareGas }
  }

  async function outcomeOf(open, view, environment, transactions) {
    const evm = open(view, environment)
    const results = [await evm.systemCall(CONTRACT, Uint8Array.of(1))]
    for (const tx of transactions) {
      evm.accesses.endStep()
      results.push(await evm.transact(tx, SENDER.address))
    }
    const { draft, log } = evm.state
    const keys = [...log.parentKeys()].flatMap(([owner, slots]) => [owner, ...slots.map((slot) => owner + slot)])
    const read = [...keys, ...log.parentCodeHashes(), evm.ancestorCount()].sort()
    evm.close()
    return { results, read, changes: draft.changes(), accessList: evm.accesses.finish(30_000_000n) }
  }

  it('gives the results, the state and the reads that the library does', async () => {
    const counts = { quick: 0, passedOn: 0 }
    const transactions = fc.array(transactionOf(fork).map(contentsOf), { minLength: 1, maxLength: 3 })
    const agrees = fc.asyncProperty(program, transactions, only(...ADDRESSES), async (code, list, feeRecipient) => {
      const [view, environment] = [stateWith(code, fork), { header, feeRecipient, baseFee: 7n, blobBaseFee: 1n }]
      expect(await outcomeOf(either, view, environment, list)).toEqual(
        await outcomeOf(library, view, environment, list),
      )
      const quick = new QuickEvm(new LoggedDraft(view), { ...environment, hashOfAncestor }, spec)
      counts[quick.transact(list[0], SENDER.address) ? 'quick' : 'passedOn']++
    })
    await fc.assert(agrees, { numRuns: RUNS })
    expect(counts.quick).toBeGreaterThan(RUNS / 3)
    expect(counts.passedOn).toBeGreaterThan(RUNS / 20)
  })

  const atEdges = (opcode) =>
    EDGES.flatMap((a) => EDGES.map((b) => `${push(b)}${push(a)}${byte(opcode)}5f5fa1`)).join('')
  const pure = OPERATIONS.flatMap((known, opcode) =>
    known && (opcode < 0x20 || opcode === 0x35 || opcode === 0x40) ? opcode : [],
  )

  it.each([
    ['a stack of 1,024 words', '5f'.repeat(1024), 3000n, true],
    ['one of 1,025', '5f'.repeat(1025), 3000n, false],
    ['a jump into a pushed value', '600456605b', 3000n, false],
    ['a loop that runs out of gas', '5b5f56', 3000n, false],
    ['a write with no more than the stipend left', '5f5f55', 2304n, false],
    ['one with a little more', '5f5f55', 2305n, true],
    ...(fork === 'osaka' ? pure : []).map((opcode) => [
      `opcode ${byte(opcode)} at the edges`,
      atEdges(opcode),
      10n ** 6n,
      true,
    ]),
  ])('agrees on %s', async (_, code, spareGas, isQuick) => {
    const fields = {
      to: CONTRACT,
      value: 0n,
      data: new Uint8Array(40).fill(7),
      maxFeePerGas: 7n,
      maxPriorityFeePerGas: 0n,
    }
    const tx = contentsOf({ ...fields, accessList: [], authorizations: [], spareGas })
    tx.gasLimit = BigInt(intrinsicPrices(tx, spec, header).upFront) + spareGas
    const [view, environment] = [stateWith(code, fork), { header, feeRecipient: RICH, baseFee: 7n, blobBaseFee: 1n }]
    const expected = await library(view, environment).transact(tx, SENDER.address)
    const quick = new QuickEvm(new LoggedDraft(view), { ...environment, hashOfAncestor }, spec)
    expect(expected.failure === undefined).toBe(isQuick)
    expect(quick.transact(tx, SENDER.address)).toEqual(isQuick ? expected : undefined)
  })
})
