import { createBlockFromRLP } from '@ethereumjs/block'
import { Common, Mainnet } from '@ethereumjs/common'
import { MerkleStateManager } from '@ethereumjs/statemanager'
import { Account, createAddressFromString } from '@ethereumjs/util'
import { createVM, runBlock } from '@ethereumjs/vm'
import { expect, it } from 'vitest'
import { evmCrypto } from '../../../../base/evm-crypto.ts'
import { FORKS } from '../../../../base/genesis.ts'
import { fromHex, toHex, toWord } from '../../../../base/hex.ts'
import { blockToRlp } from '../../../../nodes/client/chain/block.ts'
import { encodeRlp } from '../../../../nodes/client/chain/rlp.ts'
import { RECIPIENT, SAMPLE_FIELDS } from '../chain/sample-transactions.ts'
import { ACCOUNTS, CHAIN_ID, forksUpTo, mine, signTransaction } from '../chain/test-chain.ts'
import { withChain } from '../chain/with-chain.ts'

const isFrom = (first, fork) => FORKS.indexOf(fork) >= FORKS.indexOf(first)
const DOOMED = `0x${'dd'.repeat(20)}`
const FAILING = `0x${'fe'.repeat(20)}`

const alloc = [
  // Stores opcode 0x44 in slot 1, COINBASE in slot 2 and GASPRICE in slot 3, clears slot 0, and logs its caller.
  [RECIPIENT, { code: '0x44600155416002553a60035560006000553360006000a1', storage: new Map([[toWord(0), 1n]]) }],
  [DOOMED, { code: '0x33ff', balance: 7n }],
  [FAILING, { code: '0xfe' }],
  // The two request contracts each return one byte.
  ['0x00000961ef480eb55e80d19ad83579a64c007002', { code: '0x60016000f3' }],
  ['0x0000bbddc7ce488642fb579f8b00f3a590007251', { code: '0x60016000f3' }],
]

/** The library's rules, which pay a miner until Paris. */
function rewardOf(fork) {
  if (isFrom('paris', fork)) return 0n
  return (isFrom('constantinople', fork) ? 2n : isFrom('byzantium', fork) ? 3n : 5n) * 10n ** 18n
}

async function libraryVm(genesis, fork) {
  const chain = { ...Mainnet, chainId: CHAIN_ID }
  const common = new Common({ chain, hardfork: fork === 'frontier' ? 'chainstart' : fork, customCrypto: evmCrypto })
  const stateManager = new MerkleStateManager({ common })
  for (const [hex, { nonce, balance, code, storage }] of genesis.alloc) {
    const address = createAddressFromString(hex)
    await stateManager.putAccount(address, new Account(nonce, balance))
    if (code !== '0x') await stateManager.putCode(address, fromHex(code))
    for (const [slot, value] of storage) await stateManager.putStorage(address, fromHex(slot), fromHex(toWord(value)))
  }
  return createVM({ common, stateManager })
}

function transactionsUnder(fork) {
  const legacy = { type: 'legacy', chainId: undefined, gas: 200_000n }
  const typed = ['spuriousDragon', 'berlin', 'london', 'cancun', 'prague'].flatMap((first, type) =>
    isFrom(first, fork) ? [{ ...SAMPLE_FIELDS[type], gas: 200_000n }] : [],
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
    const theirs = createBlockFromRLP(encodeRlp(blockToRlp(block)), { common: vm.common })
    const result = await runBlock(vm, { block: theirs, skipBlockValidation: true })
    expect(block.header).toMatchObject({
      stateRoot: toHex(result.stateRoot),
      receiptsRoot: toHex(result.receiptsRoot),
      logsBloom: toHex(result.logsBloom),
      gasUsed: result.gasUsed,
      transactionsRoot: toHex(await theirs.genTxTrie()),
    })
    expect(block.header.requestsHash).toBe(result.requestsHash && toHex(result.requestsHash))
    await (await open('other')).import(block)
  })
})
