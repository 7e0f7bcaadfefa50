import { Common, Mainnet } from '@ethereumjs/common'
import { createTxFromRLP, getMinimumGasLimit } from '@ethereumjs/tx'
import fc from 'fast-check'
import { afterEach, expect, it, vi } from 'vitest'
import { toWord } from '../../../../base/hex.ts'
import { InvalidBlockError } from '../../../../nodes/client/chain/errors.ts'
import { intrinsicGas } from '../../../../nodes/client/chain/intrinsic-gas.ts'
import { createChainSpec } from '../../../../nodes/client/chain/spec.ts'
import { decodeTransaction } from '../../../../nodes/client/chain/transaction.ts'
import { checkTransaction } from '../../../../nodes/client/chain/transaction-rules.ts'
import { AccessLog } from '../../../../nodes/client/state/access-log.ts'
import { decodeAccessList, encodeAccessList } from '../../../../nodes/client/witness/access-list.ts'
import { authorize, RECIPIENT, SAMPLE_FIELDS } from '../chain/sample-transactions.ts'
import { ACCOUNTS, CHAIN_ID, forksUpTo, signTransaction, testGenesis } from '../chain/test-chain.ts'
import * as op from '../witness/bytecode.ts'
import { generatedChain, STRANGERS } from '../witness/generated-blocks.ts'
import { addressOfByte, withWitnesses } from '../witness/with-witnesses.ts'
import { expectAgreement, libraryVm } from './library-chain.ts'

const fork = 'amsterdam'
const [alice] = ACCOUNTS
const spec = createChainSpec(testGenesis({ forks: forksUpTo(fork) }))
const position = { number: 1, timestamp: 1n }
const withCode = (...pieces) => ({ fork, alloc: [[RECIPIENT, { code: op.program(...pieces) }]] })

/** After a nested call reverts, the library can list a slot as read although it is changed. */
const withoutChangedReads = (account) => ({
  ...account,
  storageReads: account.storageReads.filter((read) => !account.storageChanges.some(({ slot }) => slot === read)),
})

afterEach(() => vi.restoreAllMocks())

it("executes generated blocks as the library's runBlock does", () => {
  const property = fc.asyncProperty(generatedChain([fork]), ({ blocks, ...setup }) =>
    withWitnesses(setup, async ({ chain, mine }) => {
      const vm = await libraryVm(chain.spec.genesis, fork)
      for (const { transactions, withdrawals } of blocks)
        await expectAgreement(vm, await mine(transactions, { withdrawals }))
    }),
  )
  return fc.assert(property, { numRuns: 4 })
})

it("logs the library's access list, and besides only the targets of creations that never began", () => {
  const logs = vi.spyOn(AccessLog.prototype, 'parentKeys').mock
  // With too little gas, the library lists authorizations that it has undone.
  const property = fc.asyncProperty(generatedChain([fork], fc.constant(3_000_000n)), ({ blocks, ...setup }) =>
    withWitnesses(setup, async ({ chain, mine }) => {
      for (const { transactions, withdrawals } of blocks) {
        const { execution } = await mine(transactions, { withdrawals })
        const theirs = decodeAccessList(execution.accessList).map(withoutChangedReads)
        const isUnbornTarget = ({ address, ...lists }) =>
          !theirs.some((account) => account.address === address) &&
          !chain.spec.genesis.alloc.has(address) &&
          !STRANGERS.includes(address) &&
          Object.values(lists).every((list) => list.length === 0)
        const ours = logs.contexts.at(-1).accessList()
        expect(decodeAccessList(encodeAccessList(ours.filter((account) => !isUnbornTarget(account))))).toEqual(theirs)
      }
    }),
  )
  return fc.assert(property, { numRuns: 10 })
})

it("commits to the library's list, faults and all, and makes up for them in a witness from it", () => {
  const [undoing, stranger] = ['bb', 'ee'].map(addressOfByte)
  const authority = ACCOUNTS[9].address
  const alloc = [
    [RECIPIENT, { code: op.program(op.sstore(0, 1), op.call(undoing, { kind: 'delegatecall' })) }],
    [undoing, { code: op.program(op.sstore(0, 0), op.REVERT) }],
  ]
  return withWitnesses({ fork, alloc }, async ({ chain, mine, witnessOf, verify }) => {
    const block = await mine([
      { to: RECIPIENT },
      // Each has too little gas for the new account.
      { to: stranger, value: 1n, gas: 21_000n },
      { to: stranger, value: 1n, gas: 100_000n, authorizationList: [authorize(ACCOUNTS[9], RECIPIENT)] },
    ])
    const entryOf = (owner) => decodeAccessList(block.execution.accessList).find(({ address }) => address === owner)
    expect(entryOf(RECIPIENT)).toMatchObject({ storageChanges: [{ slot: toWord(0) }], storageReads: [toWord(0)] })
    expect(entryOf(stranger)).toBeUndefined()
    expect(entryOf(authority).nonceChanges).toEqual([{ index: 3, value: 1n }])
    expect(chain.stateAt(block.hash).account(authority).nonce).toBe(0n)
    expect((await verify(block, await witnessOf(block, 'accessList'))).faults).toEqual([])
  })
})

it.each([
  { to: RECIPIENT },
  { to: RECIPIENT, value: 1n },
  { to: alice.address, value: 1n },
  { data: '0x00ff', value: 1n },
  { to: RECIPIENT, data: `0x${'00'.repeat(500)}` },
  SAMPLE_FIELDS[2],
  { ...SAMPLE_FIELDS[2], data: `0x${'ff'.repeat(500)}` },
  SAMPLE_FIELDS[4],
])('demands the intrinsic gas that the library does, case %#', async (fields) => {
  const raw = await signTransaction(alice, fields)
  const common = new Common({ chain: { ...Mainnet, chainId: CHAIN_ID }, hardfork: fork })
  expect(intrinsicGas(decodeTransaction(raw), spec, position, alice.address)).toBe(
    getMinimumGasLimit(createTxFromRLP(raw, { common })),
  )
})

it('caps the intrinsic gas instead of the gas limit, and allows longer init code', async () => {
  const tx = decodeTransaction(await signTransaction(alice, { gas: 20_000_000n }))
  const check = (change) => () => checkTransaction({ ...tx, ...change }, spec, position)
  expect(check({ data: new Uint8Array(131_072) })).not.toThrow()
  expect(check({ data: new Uint8Array(131_073) })).toThrow(/max initcode size/)
  expect(check({ to: RECIPIENT, data: new Uint8Array(262_144) })).toThrow(/intrinsic gas too high/)
})

it('charges a transfer to oneself 12,000 gas', () =>
  withWitnesses({ fork }, async ({ mine }) => {
    expect((await mine([{ to: alice.address, value: 1n, gas: 12_000n }])).header.gasUsed).toBe(12_000n)
  }))

it('gives SLOTNUM the slot of the header, so that a block with another is invalid', () =>
  withWitnesses(withCode('4b600055'), async ({ chain, build }) => {
    const block = await build([{ to: RECIPIENT }], { slotNumber: 9n })
    const changed = (fields) => chain.import({ ...block, header: { ...block.header, ...fields } })
    await expect(changed({ slotNumber: 8n })).rejects.toThrow(/stateRoot/)
    await expect(changed({ slotNumber: undefined })).rejects.toThrow(/must have slotNumber/)
    await expect(changed({ blockAccessListHash: toWord(1) })).rejects.toThrow(/blockAccessListHash is 0x0+1, but/)
    await chain.import(block)
    expect(chain.stateAt(block.hash).storage(RECIPIENT, toWord(0))).toBe(9n)
  }))

it('holds state gas and regular gas against the limit apart', () => {
  const stores = [1, 2, 3].map((slot) => op.sstore(slot, 1))
  return withWitnesses({ ...withCode(...stores), header: { gasLimit: 600_000n } }, async ({ chain, mine }) => {
    const stateGas = 3n * 64n * 1530n
    const left = 600_000n - stateGas
    const block = await mine([400_000n, left + 1n, left].map((gas, from) => ({ from, to: RECIPIENT, gas })))
    expect(block.transactions.map((tx) => tx.gasLimit)).toEqual([400_000n, left])
    expect(block.header.gasUsed).toBe(stateGas)
    expect(chain.receipts(block.hash)[1].cumulativeGasUsed).toBeGreaterThan(stateGas + 2n * 15_000n)
    await expectAgreement(await libraryVm(chain.spec.genesis, fork), block)
  })
})

it('spends on state the gas above the cap', () =>
  // Stores the gas that is left.
  withWitnesses(withCode('5a600055'), async ({ chain, mine }) => {
    const block = await mine([{ to: RECIPIENT, gas: 20_000_000n }])
    expect(chain.stateAt(block.hash).storage(RECIPIENT, toWord(0))).toBe(2n ** 24n - 15_002n)
    await expectAgreement(await libraryVm(chain.spec.genesis, fork), block)
  }))

it('refuses a block that accesses more than one item for each 2,000 gas of its limit', () =>
  withWitnesses({ fork, header: { gasLimit: 11_999n } }, async ({ build }) => {
    const error = await build().catch((thrown) => thrown)
    expect(error).toBeInstanceOf(InvalidBlockError)
    expect(error.message).toMatch(/accesses \d+ accounts and slots, where its gas limit allows 5/)
  }))
