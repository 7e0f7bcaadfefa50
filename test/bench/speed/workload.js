import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { serializeTransaction } from 'viem'
import { fromHex, toHex, toQuantity, toWord } from '../../../dist/base/hex.js'
import { keccak, keccakHex } from '../../../dist/base/keccak.js'
import { sign } from '../../../dist/base/signature.js'
import { keyOf } from '../../../dist/harness/network/keys.js'
import { ROOT } from './measure.js'

export const TRANSACTION_COUNT = 2000
export const GAS_LIMIT = 200_000_000
const SENDERS = Array.from({ length: 100 }, (_, index) => keyOf(`bench ${index}`))
const TOKEN = `0x${'70'.repeat(20)}`
const FORK_BLOCKS = [
  'homestead',
  'eip150',
  'eip155',
  'eip158',
  'byzantium',
  'constantinople',
  'petersburg',
  'istanbul',
  'berlin',
  'london',
]

const addressAt = (index) => keccakHex(fromHex(toWord(index))).slice(0, 42)

/** A Shanghai genesis in which every sender has ether and tokens, beside `bystanders` other accounts. */
export function genesisWith(bystanders = 0) {
  const { code, slots } = JSON.parse(readFileSync(join(ROOT, 'fixtures/compiled/WrappedEther.json'), 'utf8'))
  const slotOf = (address) => keccakHex(fromHex(toWord(BigInt(address)) + toWord(slots.balanceOf).slice(2)))
  const storage = Object.fromEntries(SENDERS.map(({ address }) => [slotOf(address), toWord(10n ** 18n)]))
  const others = Array.from({ length: bystanders }, (_, index) => addressAt(TRANSACTION_COUNT + index))
  const funded = [...SENDERS.map(({ address }) => address), ...others].map((address) => [
    address,
    { balance: toQuantity(10n ** 24n) },
  ])
  return {
    config: {
      chainId: 1337,
      ...Object.fromEntries(FORK_BLOCKS.map((fork) => [`${fork}Block`, 0])),
      terminalTotalDifficulty: 0,
      shanghaiTime: 0,
    },
    ...{
      nonce: '0x0',
      timestamp: '0x0',
      difficulty: '0x0',
      baseFeePerGas: '0x3b9aca00',
      gasLimit: toQuantity(GAS_LIMIT),
    },
    alloc: { ...Object.fromEntries(funded), [TOKEN]: { balance: '0x0', code: `0x${code}`, storage } },
  }
}

/** Signed payments of `ether` or of the `token`, each to a new account, for the block after so many of them. */
export function paymentsOf(kind, blocksBefore = 0) {
  return Array.from({ length: TRANSACTION_COUNT }, (_, position) => {
    const index = blocksBefore * TRANSACTION_COUNT + position
    const to = addressAt(index)
    const call =
      kind === 'ether'
        ? { to, value: 1n, gas: 21_000n }
        : { to: TOKEN, data: `0xa9059cbb${toWord(BigInt(to)).slice(2)}${toWord(1).slice(2)}`, gas: 80_000n }
    const fields = {
      ...call,
      chainId: 1337,
      nonce: Math.floor(index / SENDERS.length),
      maxFeePerGas: 10n ** 10n,
      maxPriorityFeePerGas: 10n ** 9n,
    }
    const signature = sign(keccak(fromHex(serializeTransaction(fields))), SENDERS[index % SENDERS.length].privateKey)
    return serializeTransaction(fields, {
      r: toHex(signature.subarray(0, 32)),
      s: toHex(signature.subarray(32, 64)),
      yParity: signature[64],
    })
  })
}
