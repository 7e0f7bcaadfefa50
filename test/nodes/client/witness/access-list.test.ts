import { getContractAddress } from 'viem'
import { expect, it } from 'vitest'
import { fromHex, toWord } from '../../../../base/hex.ts'
import { DecodeError } from '../../../../nodes/client/chain/errors.ts'
import { decodeAccessList } from '../../../../nodes/client/witness/access-list.ts'
import { ACCOUNTS, COINBASE } from '../chain/test-chain.ts'
import * as op from './bytecode.ts'
import { addressOfByte, storageOf, withWitnesses } from './with-witnesses.ts'

const [CALLER, TARGET] = ['a1', 'a2'].map(addressOfByte)
const SYSTEM = `0x${'ff'.repeat(19)}fe`
const PRECOMPILE = `0x${'00'.repeat(19)}04`
const UNCHANGED = { storageChanges: [], storageReads: [], balanceChanges: [], nonceChanges: [], codeChanges: [] }

/** The entries of one block's list, by address. `CALLER` has this code, and 7 in slots 1 and 2. */
async function listOf({ code = '', transactions = [{ to: CALLER }], withdrawals, ...setup }) {
  const alloc = [[CALLER, { code: op.program(code), storage: storageOf([1, 2]) }], ...(setup.alloc ?? [])]
  let list
  await withWitnesses({ fork: 'shanghai', ...setup, alloc }, async ({ chain, mine }) => {
    list = decodeAccessList(chain.accessList((await mine(transactions, { withdrawals })).hash))
  })
  return Object.fromEntries(list.map(({ address, ...entry }) => [address, entry]))
}

it('has the value after each step that changed it, and counts other writes as reads', async () => {
  // Stores the value that it is sent in slot 0.
  const code = `34600055${op.sstore(1, 7)}${op.sstore(2, 8)}${op.sstore(2, 7)}`
  const transactions = [5n, 5n, 0n].map((value) => ({ to: CALLER, value }))
  const withdrawals = [{ index: 0n, validatorIndex: 0n, address: CALLER, amountGwei: 1n }]
  const changes = (...pairs) => pairs.map(([index, value]) => ({ index, value }))
  const list = await listOf({ code, transactions, withdrawals })
  expect(Object.keys(list)).toEqual([ACCOUNTS[0].address, CALLER, COINBASE].sort())
  expect(list[CALLER]).toEqual({
    ...UNCHANGED,
    storageChanges: [{ slot: toWord(0), changes: changes([1, 5n], [3, 0n]) }],
    storageReads: [toWord(1), toWord(2)],
    balanceChanges: changes([1, 5n], [2, 10n], [4, 10n ** 9n + 10n]),
  })
  expect(list[ACCOUNTS[0].address].nonceChanges).toEqual(changes([1, 1n], [2, 2n], [3, 3n]))
})

it('keeps what a reverted call accessed, without its changes', async () => {
  const list = await listOf({ code: op.sstore(1, 0) + op.balance(TARGET) + op.REVERT })
  expect([list[CALLER], list[TARGET]]).toEqual([{ ...UNCHANGED, storageReads: [toWord(1)] }, UNCHANGED])
})

it('gives an account that lives for one transaction no change', async () => {
  const list = await listOf({ transactions: [{ data: op.program(op.sstore(3, 3), op.selfdestruct(TARGET)) }] })
  const created = getContractAddress({ from: ACCOUNTS[0].address, nonce: 0n }).toLowerCase()
  expect(list[created]).toEqual({ ...UNCHANGED, storageReads: [toWord(3)] })
})

it('lists a precompile that is called, and a target that the call cannot pay', async () => {
  const code = op.call(PRECOMPILE, { kind: 'delegatecall' }) + op.call(TARGET, { kind: 'callcode', value: 1 })
  expect(await listOf({ code })).toMatchObject({ [PRECOMPILE]: UNCHANGED, [TARGET]: UNCHANGED })
})

it.each([
  ['a call', op.call(TARGET, { value: 1, outputBytes: 32 }), 7 * 3 + 3 + 2600 + 9000],
  ['SELFDESTRUCT', op.selfdestruct(TARGET), 3 + 5000 + 2600],
])('lists the target of %s only if the gas reaches to the access', async (_, code, accessGas) => {
  for (const spare of [-1, 0]) {
    const transactions = [{ to: CALLER, value: 1n, gas: BigInt(21_000 + accessGas + spare) }]
    expect(TARGET in (await listOf({ fork: 'prague', code, transactions }))).toBe(spare === 0)
  }
})

it('lists the slot of SSTORE only with more gas left than the stipend', async () => {
  for (const spare of [0, 1]) {
    const transactions = [{ to: CALLER, gas: BigInt(21_000 + 6 + 2300 + spare) }]
    expect((await listOf({ code: op.sstore(1, 0), transactions }))[CALLER].storageReads).toHaveLength(spare)
  }
})

it('leaves out an unused EIP-2930 entry, and the sender of a transaction that the builder turned down', async () => {
  const accessList = [{ address: TARGET, storageKeys: [toWord(1)] }]
  const transactions = [
    { from: 1, to: CALLER, nonce: 5 },
    { to: CALLER, accessList },
  ]
  expect(Object.keys(await listOf({ transactions }))).toEqual([ACCOUNTS[0].address, CALLER, COINBASE].sort())
})

it('has the system contracts in an empty block, but neither their caller nor the fee recipient', async () => {
  const list = await listOf({ fork: 'prague', transactions: [] })
  expect(Object.keys(list).map((address) => address.slice(-4))).toEqual(['7002', '7251', '2935', 'ac02'])
  expect(Object.values(list)[2].storageChanges).toMatchObject([{ slot: toWord(0), changes: [{ index: 0 }] }])
  expect(await listOf({ fork: 'prague', code: op.balance(SYSTEM) })).toHaveProperty(SYSTEM)
})

it('leaves an empty account at the system address in the state', () =>
  withWitnesses({ alloc: [[SYSTEM, {}]] }, async ({ chain, mine }) => {
    expect(chain.stateAt((await mine()).hash).account(SYSTEM)).toMatchObject({ nonce: 0n })
  }))

it.each(['0x', '0x80', '0xc1c0', '0xc7c680c0c0c0c0c0'])('does not decode %s', (hex) => {
  expect(() => decodeAccessList(fromHex(hex))).toThrow(DecodeError)
})
