import { createBlock, genWithdrawalsTrieRoot } from '@ethereumjs/block'
import { Common, Mainnet } from '@ethereumjs/common'
import { createTx } from '@ethereumjs/tx'
import { Account, createAddressFromString as at, createWithdrawal } from '@ethereumjs/util'
import { createVM, runBlock } from '@ethereumjs/vm'
import { describe, expect, it } from 'vitest'
import { evmCrypto } from '../../../base/evm-crypto.ts'
import { parseGenesis } from '../../../base/genesis-json.ts'
import { fromHex, toHex, toQuantity, ZERO_HASH } from '../../../base/hex.ts'
import { keccak } from '../../../base/keccak.ts'
import { addressOf } from '../../../base/signature.ts'
import { stateRoot } from '../../../harness/checks/state-root.ts'
import { valueConservation } from '../../../harness/checks/value-conservation.ts'
import { History } from '../../../harness/history/history.ts'
import { readBlock } from '../../../harness/verify/block-input.ts'
import { BOB, GWEI, judge } from './test-history.ts'

const KEY = keccak(Uint8Array.of(1))
const SENDER = addressOf(KEY)
const [RECORDER, MINER, IDLE] = ['57', 'c0', '1d'].map((byte) => `0x${byte.repeat(20)}`)
/** Counts its calls in slot 0, and returns the count as its request. */
const QUEUE = { code: '0x5f54600101805f555f5260205ff3' }
const ALLOC = {
  [SENDER]: { balance: toQuantity(10n ** 20n) },
  // Stores PREVRANDAO and BLOBBASEFEE, and earns a refund by clearing a slot that it has just set.
  [RECORDER]: { code: '0x445f554a60015560016002555f600255' },
  '0x00000961ef480eb55e80d19ad83579a64c007002': QUEUE,
  '0x0000bbddc7ce488642fb579f8b00f3a590007251': { code: '0x00' },
  '0x0000bff46984e3725691fa540a8c7589300d8282': QUEUE,
  '0x000064d678505ad48f8ccb093bc65613800e8282': QUEUE,
}

/** Block 1 as the library's own `runBlock` makes it, in a history with the balances that it leaves. */
async function stakedHistory(fork) {
  const common = new Common({ chain: Mainnet, hardfork: fork, customCrypto: evmCrypto })
  const vm = await createVM({ common })
  for (const [address, { balance = 0, code = '0x' }] of Object.entries(ALLOC)) {
    await vm.stateManager.putAccount(at(address), new Account(0n, BigInt(balance)))
    await vm.stateManager.putCode(at(address), fromHex(code))
  }
  const shared = { gasLimit: 30_000_000n, baseFeePerGas: 7n, excessBlobGas: 0n }
  const stateRoot = await vm.stateManager.getStateRoot()
  const first = createBlock({ header: { ...shared, stateRoot } }, { common })

  const price = { type: 2, gasLimit: 900_000n, maxFeePerGas: GWEI, maxPriorityFeePerGas: 2n }
  const blob = { type: 3, maxFeePerBlobGas: 5n, blobVersionedHashes: [`0x01${'00'.repeat(31)}`] }
  const transactions = [{ to: RECORDER }, { to: BOB, value: 3n, ...blob }, { data: '0x33ff', value: 1n }].map(
    (fields, nonce) => createTx({ ...price, nonce, ...fields }, { common }).sign(KEY),
  )
  const withdrawals = [BOB, IDLE, BOB].map((address, index) =>
    createWithdrawal({ index, validatorIndex: 1, address, amount: address === IDLE ? 0 : 4 }),
  )
  const header = { ...shared, parentHash: first.hash(), number: 1, timestamp: 12, coinbase: MINER }
  const withdrawalsRoot = await genWithdrawalsTrieRoot(withdrawals)
  const given = { ...header, mixHash: keccak(KEY), blobGasUsed: 131_072n, withdrawalsRoot }
  let built
  vm.events.once('afterBlock', ({ block }) => {
    built = block
  })
  const block = createBlock({ header: given, transactions, withdrawals }, { common })
  await runBlock(vm, { block, generate: true, skipBlockValidation: true })

  const genesis = { config: { chainId: 1, terminalTotalDifficulty: 0, [`${fork}Time`]: 0 }, gasLimit: 1, alloc: ALLOC }
  const [zero, one] = [first, built].map((each) => readBlock(toHex(each.serialize()), parseGenesis(genesis)).block)
  const balances = {}
  for (const address of [SENDER, BOB, MINER])
    balances[address] = toQuantity((await vm.stateManager.getAccount(at(address))).balance)
  return (fields) => {
    const changed = { ...one, ...(typeof fields === 'function' ? fields(one) : fields) }
    const facts = [
      { type: 'run', genesis },
      { type: 'block', node: 'n', block: zero },
      { type: 'block', node: 'n', block: changed, balances },
      { type: 'commit', node: 'n', number: 1, hash: one.hash },
    ]
    return { history: new History(facts.map((fact) => ({ ...fact, atMs: 0 }))) }
  }
}

describe.each(['osaka', 'amsterdam'])('a block with withdrawals, requests and a blob under %s', async (fork) => {
  const historyWith = await stakedHistory(fork)

  it.each([stateRoot, valueConservation])('passes $name', async (check) => {
    expect(await judge(check, historyWith())).toMatchObject({ text: '', verdict: 'pass', examined: 1 })
  })

  it.each([
    [{ mixHash: ZERO_HASH }, 'has the stateRoot'],
    [{ blockAccessListHash: ZERO_HASH }, 'has the blockAccessListHash'],
    [{ requestsHash: ZERO_HASH }, 'has the requestsHash'],
    [{ withdrawals: undefined }, 'lacks the field withdrawals'],
    [{ parentBeaconBlockRoot: undefined }, 'lacks the field parentBeaconBlockRoot'],
    [{ nonce: '0x0000000000000001' }, 'its nonce is 1'],
    [{ timestamp: '0x0' }, 'its timestamp is 0'],
    [{ excessBlobGas: '0x1' }, 'its excess blob gas is 1'],
  ])('fails with %j', async (fields, message) => {
    expect((await judge(stateRoot, historyWith(fields))).text).toContain(message)
  })

  it.each(['1a', 'ff'])('fails with a blob hash of version 0x%s', async (version) => {
    const blobVersionedHashes = [`0x${version}${'00'.repeat(31)}`]
    const change = ({ transactions }) => ({
      transactions: transactions.with(1, { ...transactions[1], blobVersionedHashes }),
    })
    expect((await judge(stateRoot, historyWith(change))).text).toMatch(/is invalid: transaction 1 .* not of version 1/)
  })
})
