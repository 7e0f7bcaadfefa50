import { expect, it } from 'vitest'
import { FORKS } from '../../../../base/genesis.ts'
import { toHex, toWord } from '../../../../base/hex.ts'
import { RECIPIENT, SAMPLE_FIELDS } from '../chain/sample-transactions.ts'
import { ACCOUNTS, forksUpTo, mine, signTransaction } from '../chain/test-chain.ts'
import { withChain } from '../chain/with-chain.ts'
import { isFrom, rewardOf } from '../witness/with-witnesses.ts'
import { expectAgreement, libraryVm } from './library-chain.ts'

const DOOMED = `0x${'dd'.repeat(20)}`
const FAILING = `0x${'fe'.repeat(20)}`

const alloc = [
  // Stores opcode 0x44 in slot 1, COINBASE in slot 2 and GASPRICE in slot 3, clears slot 0, and logs its caller.
  [RECIPIENT, { code: '0x44600155416002553a60035560006000553360006000a1', storage: new Map([[toWord(0), 1n]]) }],
  [DOOMED, { code: '0x33ff', balance: 7n }],
  [FAILING, { code: '0xfe' }],
  // The four request contracts each return one byte.
  ['0x00000961ef480eb55e80d19ad83579a64c007002', { code: '0x60016000f3' }],
  ['0x0000bbddc7ce488642fb579f8b00f3a590007251', { code: '0x60016000f3' }],
  ['0x0000bff46984e3725691fa540a8c7589300d8282', { code: '0x60016000f3' }],
  ['0x000064d678505ad48f8ccb093bc65613800e8282', { code: '0x60016000f3' }],
]

function transactionsUnder(fork) {
  const legacy = { type: 'legacy', chainId: undefined, gas: 900_000n }
  const typed = ['spuriousDragon', 'berlin', 'london', 'cancun', 'prague'].flatMap((first, type) =>
    isFrom(first, fork) ? [{ ...SAMPLE_FIELDS[type], gas: 900_000n }] : [],
  )
  const recipients = [RECIPIENT, DOOMED, FAILING, `0x${'ee'.repeat(20)}`]
  const all = [...recipients.map((to) => ({ ...legacy, to })), { ...legacy, data: '0x60016000f3' }, ...typed]
  return Promise.all(all.map((fields, nonce) => signTransaction(ACCOUNTS[0], { ...fields, nonce })))
}

it.each(FORKS)("gives the roots of the library's own runBlock under %s", (fork) => {
  const rules = { rewards: ({ header }) => [{ address: header.coinbase, amount: rewardOf(fork) }] }
  return withChain({ forks: forksUpTo(fork), qbft: undefined, alloc, rules }, async (chain, { open }) => {
    const vm = await libraryVm(chain.spec.genesis, fork)
    expect(toHex(await vm.stateManager.getStateRoot())).toBe(chain.head().header.stateRoot)

    const withdrawals = [3n, 0n].map((amountGwei, index) => ({
      index: BigInt(index),
      validatorIndex: 1n,
      address: `0x${String(index + 1).repeat(40)}`,
      amountGwei,
    }))
    const attributes = { difficulty: isFrom('paris', fork) ? 0n : 9n, mixHash: toWord(5), withdrawals }
    const block = await mine(chain, await transactionsUnder(fork), attributes)
    await expectAgreement(vm, block)
    await (await open('other')).import(block)
  })
})
