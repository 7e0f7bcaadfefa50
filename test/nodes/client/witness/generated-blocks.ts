import fc from 'fast-check'
import { getContractAddress } from 'viem'
import { ZERO_ADDRESS } from '../../../../base/hex.ts'
import { authorize } from '../chain/sample-transactions.ts'
import { ACCOUNTS, COINBASE } from '../chain/test-chain.ts'
import * as op from './bytecode.ts'
import { addressOfByte, isFrom, storageOf } from './with-witnesses.ts'

/** Each calls only those after it, so that no block takes long. */
const CONTRACTS = ['a1', 'a2', 'a3', 'a4'].map(addressOfByte)
const [EMPTY, ABSENT, DELEGATED, TWIN] = ['e0', 'ab', 'de', '77'].map(addressOfByte)
const PRECOMPILE = `0x${'00'.repeat(19)}04`
const SYSTEM = `0x${'ff'.repeat(19)}fe`
const AUTHORITIES = [ACCOUNTS[1], ACCOUNTS[9]]
const CREATED = [ACCOUNTS[0].address, CONTRACTS[0]].map((from) => getContractAddress({ from, nonce: 0n }).toLowerCase())
/** Any other address that a block meets is in the genesis, or the target of a creation. */
export const STRANGERS = [ABSENT, PRECOMPILE, SYSTEM, COINBASE, ZERO_ADDRESS]
const OTHERS = [EMPTY, DELEGATED, TWIN, ACCOUNTS[9].address, ...STRANGERS, ...CREATED]
/** `TWIN` has it from the start, and blocks deploy it again. */
const SMALL_CODE = op.sstore(1, 1)

const oneOf = (values) => fc.constantFrom(...values)
const anyone = oneOf([...CONTRACTS, ...OTHERS])
/** Their hashes begin with 29, b1, 40, bb7, bb8, 11c and 11d, so that tries have extensions and inner branches. */
const SLOTS = [0, 1, 2, 14, 18, 43, 50]
const slot = oneOf(SLOTS)
const value = oneOf([0n, 0n, 1n, 10n ** 20n])

const initCode = oneOf([
  '',
  op.deploying(SMALL_CODE),
  op.sstore(2, 2) + op.deploying(op.selfdestruct(0)),
  op.sstore(2, 2) + op.selfdestruct(ABSENT),
  op.blockhash(3),
  op.REVERT,
  op.INVALID,
])

function codeCalling(targets) {
  const gas = oneOf([0, 2300, 2700, 6000, 30_000, 500_000])
  const options = fc.record({ kind: oneOf(op.CALL_KINDS), value, gas, outputBytes: oneOf([0, 0, 0, 2 ** 17]) })
  const using = (piece, ...operands) => fc.tuple(...operands).map((drawn) => piece(...drawn))
  const calls = targets.length > 0 ? [{ arbitrary: using(op.call, oneOf(targets), options), weight: 4 }] : []
  const piece = fc.oneof(
    { arbitrary: using(op.sstore, slot, oneOf([0, 0, 7, 8])), weight: 5 },
    using(op.sload, slot),
    using((read, address) => read(address), oneOf([op.balance, op.extcodesize, op.extcodehash]), anyone),
    using(op.extcodecopy, anyone, oneOf([0, 1])),
    using(op.blockhash, fc.nat(5)),
    using(op.create, initCode, fc.record({ value, salt: oneOf([undefined, 0]) })),
    ...calls,
  )
  const ending = fc.oneof(oneOf(['', '', '', op.REVERT, op.INVALID]), oneOf(['']), using(op.selfdestruct, anyone))
  return using((pieces, last) => op.program(...pieces, last), fc.array(piece, { maxLength: 6, size: 'max' }), ending)
}

function allocUnder(fork) {
  const contracts = CONTRACTS.map((address, index) => {
    const later = CONTRACTS.slice(index + 1)
    const account = fc.record({
      code: codeCalling(later.length > 0 ? [...later, ...later, ...later, ...OTHERS] : []),
      storage: fc.subarray(SLOTS).map(storageOf),
      balance: oneOf([0n, 5n]),
    })
    return account.map((fields) => [address, fields])
  })
  const delegated = isFrom('prague', fork) ? [[DELEGATED, { code: `0xef0100${CONTRACTS.at(-1).slice(2)}` }]] : []
  const passive = [[EMPTY, {}], [TWIN, { code: op.program(SMALL_CODE) }], ...delegated]
  return fc.tuple(...contracts).map((accounts) => [...accounts, ...passive])
}

function transactionUnder(fork, gas) {
  const basics = { from: fc.nat(2), value: oneOf([0n, 1n]), gas }
  const authorization = fc
    .tuple(oneOf(AUTHORITIES), oneOf([CONTRACTS.at(-1), DELEGATED, PRECOMPILE, ZERO_ADDRESS]), fc.nat(1))
    .map((fields) => authorize(...fields))
  const authorizationList = fc.array(authorization, { minLength: 1, maxLength: 2 })
  return fc.oneof(
    { arbitrary: fc.record({ ...basics, to: oneOf(CONTRACTS) }), weight: 4 },
    fc.record({ ...basics, to: fc.oneof(anyone, oneOf([ACCOUNTS[0].address])) }),
    fc.record({ ...basics, data: initCode.map(op.program) }),
    ...(isFrom('prague', fork) ? [fc.record({ ...basics, to: anyone, authorizationList })] : []),
  )
}

const withdrawal = fc.record({ address: anyone, amountGwei: oneOf([0n, 1n]) })
const withdrawals = fc
  .array(withdrawal, { maxLength: 2 })
  .map((list) => list.map((fields, index) => ({ index: BigInt(index), validatorIndex: 0n, ...fields })))

/** Often too little, so that the gas runs out at any opcode. */
const ANY_GAS = fc.oneof(oneOf([3_000_000n]), fc.bigInt(21_000n, 70_000n))

/** A genesis of contracts that do a bit of everything, and the contents of two blocks on it. */
export function generatedChain(forks, gas = ANY_GAS) {
  return oneOf(forks).chain((fork) => {
    const transactions = fc.array(transactionUnder(fork, gas), { maxLength: 4, size: 'max' })
    const contents = fc.record({ transactions, withdrawals })
    return fc.record({ fork: fc.constant(fork), alloc: allocUnder(fork), blocks: fc.tuple(contents, contents) })
  })
}
