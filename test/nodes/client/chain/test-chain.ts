import { bigIntMin } from '@ethereumjs/util'
import { serializeTransaction } from 'viem'
import { FORKS } from '../../../../base/genesis.ts'
import { fromHex, toHex, ZERO_ADDRESS, ZERO_HASH } from '../../../../base/hex.ts'
import { keccak } from '../../../../base/keccak.ts'
import { addressOf, sign } from '../../../../base/signature.ts'
import { openChain } from '../../../../nodes/client/chain/chain.ts'
import { InvalidBlockError } from '../../../../nodes/client/chain/errors.ts'
import { hashHeader } from '../../../../nodes/client/chain/header.ts'
import { createChainSpec } from '../../../../nodes/client/chain/spec.ts'
import { decodeTransaction, senderOf } from '../../../../nodes/client/chain/transaction.ts'
import { createStateStore } from '../../../../nodes/client/state/store.ts'

export const CHAIN_ID = 1337
export const BALANCE = 10n ** 24n
export const COINBASE = `0x${'c0'.repeat(20)}`

/** Each has `BALANCE` in `testGenesis`. */
export const ACCOUNTS = Array.from({ length: 10 }, (_, index) => {
  const privateKey = keccak(Uint8Array.of(index))
  return { privateKey, address: addressOf(privateKey) }
})

/** The `forks` of a chain that is on `fork` from block 0. */
export function forksUpTo(fork) {
  return FORKS.slice(1, FORKS.indexOf(fork) + 1).map((name) =>
    FORKS.indexOf(name) < FORKS.indexOf('shanghai') ? { fork: name, block: 0 } : { fork: name, timestamp: 0n },
  )
}

const genesisAccount = (fields) => ({ balance: 0n, nonce: 0n, code: '0x', storage: new Map(), ...fields })

/**
 * Prague with 30 million gas. `header` and `alloc` add to the defaults, and every other override replaces one.
 * It has a `qbft` section, and so makes no system calls; `qbft: undefined` turns them on.
 */
export function testGenesis({ header = {}, alloc = [], ...overrides } = {}) {
  return {
    chainId: BigInt(CHAIN_ID),
    forks: forksUpTo('prague'),
    zeroBaseFee: false,
    blobSchedule: {},
    qbft: { transitions: [] },
    header: {
      parentHash: ZERO_HASH,
      coinbase: ZERO_ADDRESS,
      difficulty: 1n,
      gasLimit: 30_000_000n,
      timestamp: 0n,
      extraData: '0x',
      mixHash: ZERO_HASH,
      nonce: '0x0000000000000000',
      ...header,
    },
    alloc: new Map([
      ...ACCOUNTS.map(({ address }) => [address, genesisAccount({ balance: BALANCE })]),
      ...[...alloc].map(([address, fields]) => [address, genesisAccount(fields)]),
    ]),
    ...overrides,
  }
}

/** No seals and no rewards: time must not run backwards, and the coinbase gets the fees. */
export const plainRules = {
  isFinalAtOnce: false,
  hashOf: hashHeader,
  async checkHeader(header, { parent }) {
    if (header.timestamp < parent.timestamp) throw new InvalidBlockError("timestamp is before the parent's")
  },
  feeRecipient: (header) => header.coinbase,
  rewards: () => [],
  transactionGasLimit: () => undefined,
}

/** What proof of work pays the miners of a block and of its ommers. */
export function miningRewards({ header, ommers }, reward) {
  return [
    { address: header.coinbase, amount: reward + (reward / 32n) * BigInt(ommers.length) },
    ...ommers.map(({ coinbase, number }) => ({
      address: coinbase,
      amount: (reward * BigInt(8 + number - header.number)) / 8n,
    })),
  ]
}

/** `options` go to `openChain`, and can replace the rules. Like `mine`, it resolves only while the world is driven. */
export function openTestChain(host, genesis = testGenesis(), options = {}) {
  const spec = createChainSpec(genesis)
  return openChain({ host, spec, rules: plainRules, state: createStateStore(host.disk), ...options })
}

export function signHash(account, hash) {
  const signature = sign(hash, account.privateKey)
  return { r: toHex(signature.subarray(0, 32)), s: toHex(signature.subarray(32, 64)), yParity: signature[64] }
}

/**
 * `fields` are viem's. Left out, they are nonce 0, fees that a test chain accepts, and 21,000 gas for a plain transfer
 * or else a million. Without `to` it creates a contract.
 */
export async function signTransaction(account, fields = {}) {
  const hasGasPrice = 'gasPrice' in fields || fields.type === 'legacy' || fields.type === 'eip2930'
  const maxFeePerGas = BigInt(fields.maxFeePerGas ?? 10n ** 10n)
  const fees = hasGasPrice
    ? { gasPrice: 10n ** 10n }
    : { maxFeePerGas, maxPriorityFeePerGas: bigIntMin(maxFeePerGas, 10n ** 9n) }
  const isTransfer = fields.to && !fields.data && !fields.accessList && !fields.authorizationList
  const tx = { chainId: CHAIN_ID, gas: isTransfer ? 21_000n : 1_000_000n, ...fees, ...fields }
  tx.nonce = Number(tx.nonce ?? 0)
  const signature = signHash(account, keccak(fromHex(serializeTransaction(tx))))
  return fromHex(serializeTransaction(tx, { ...signature, v: BigInt(27 + signature.yParity) }))
}

/** Offers the transactions, raw or decoded, in the order given. */
function sourceOf(transactions) {
  let queue = transactions.map((tx) => (tx instanceof Uint8Array ? decodeTransaction(tx) : tx))
  let last
  return {
    next() {
      last = queue.shift()
      return last
    },
    skipSender() {
      queue = queue.filter((tx) => senderOf(tx) !== senderOf(last))
    },
  }
}

/**
 * A child of any stored block, one second after it, with whichever of the transactions can be included. Its
 * `execution` is not enumerable, so that it equals the block as a chain serves it.
 */
export async function buildOn(chain, { hash, header }, transactions = [], attributes = {}) {
  const defaults = { coinbase: COINBASE, extraData: '0x', difficulty: 1n, mixHash: ZERO_HASH }
  const chosen = { timestamp: header.timestamp + 1n, ...defaults, ...attributes }
  return Object.defineProperty(await chain.build(hash, chosen, sourceOf(transactions)), 'execution', {
    enumerable: false,
  })
}

export const buildNext = (chain, transactions, attributes) => buildOn(chain, chain.head(), transactions, attributes)

/** Builds and inserts a block for each list of transactions, and returns them. The head stays. */
export async function growBranch(chain, parent, lists, attributes = {}) {
  const branch = []
  for (const transactions of lists) {
    const block = await buildOn(chain, branch.at(-1) ?? parent, transactions, attributes)
    if (block.transactions.length < transactions.length)
      throw new Error(`only ${block.transactions.length} of ${transactions.length} transactions could be included`)
    await chain.insert(block)
    branch.push(block)
  }
  return branch
}

/** Builds and imports the next block, and returns it. Throws if a transaction is left out. */
export async function mine(chain, transactions = [], attributes = {}) {
  const block = await buildNext(chain, transactions, attributes)
  if (block.transactions.length < transactions.length)
    throw new Error(`only ${block.transactions.length} of ${transactions.length} transactions could be included`)
  await chain.import(block)
  return block
}
