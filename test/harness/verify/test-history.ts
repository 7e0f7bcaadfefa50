import { createBlock } from '@ethereumjs/block'
import { createCustomCommon, Mainnet } from '@ethereumjs/common'
import { createMerkleProof, MerklePatriciaTrie } from '@ethereumjs/mpt'
import { RLP } from '@ethereumjs/rlp'
import { MerkleStateManager } from '@ethereumjs/statemanager'
import { createTx } from '@ethereumjs/tx'
import { Account, createAddressFromString } from '@ethereumjs/util'
import { Bloom, createVM, encodeReceipt, runTx } from '@ethereumjs/vm'
import { evmCrypto } from '../../../base/evm-crypto.ts'
import { bigIntToBytes, bytesToBigInt, fromHex, toHex, toQuantity, toWord, ZERO_HASH } from '../../../base/hex.ts'
import { keccak } from '../../../base/keccak.ts'
import { sha256 } from '../../../base/sha256.ts'
import { addressOf, sign } from '../../../base/signature.ts'
import { runCheck } from '../../../harness/checks/check.ts'
import { History } from '../../../harness/history/history.ts'
import { childOf, FOUR, genesisFile, genesisHeader, MIX_HASH, seal, V } from './sealed-headers.ts'

const SENDER_KEY = keccak(new TextEncoder().encode('sender'))
export const SENDER = addressOf(SENDER_KEY)
export const BOB = `0x${'b0'.repeat(20)}`
export const GWEI = 10n ** 9n

const FORK_KEYS = {
  chainstart: {},
  constantinople: { constantinopleBlock: 0 },
  london: { londonBlock: 0 },
  prague: { londonBlock: 0, pragueTime: 0 },
  osaka: { londonBlock: 0, osakaTime: 0 },
}

const at = createAddressFromString

/** `runCheck`, with all that it says as one text. */
export async function judge(check, chain) {
  const result = await runCheck(check, chain.history)
  const lines = result.violations.flatMap(({ message, details = [] }) => [message, ...details])
  return { ...result, text: [...lines, result.reason ?? ''].join('\n') }
}

async function listRoot(items) {
  const trie = new MerklePatriciaTrie()
  for (const [index, item] of items.entries()) await trie.put(RLP.encode(index), item)
  return toHex(trie.root())
}

function signed(fields, common) {
  const hash = createTx(fields, { common }).getHashedMessageToSign()
  const signature = sign(hash, SENDER_KEY)
  const offset = fields.type ? 0 : common.gteHardfork('spuriousDragon') ? 35 + 2 * 1337 : 27
  const [r, s] = [signature.subarray(0, 32), signature.subarray(32, 64)].map(bytesToBigInt)
  return createTx({ ...fields, v: BigInt(signature[64] + offset), r, s }, { common })
}

/**
 * A QBFT chain and its history, as nodes v0 and v1 would serve it. The blocks run on the library as it comes, without
 * the oracle's caches or fork rules. The options beyond `fork` are those of `genesisFile`.
 */
export async function testChain({ fork = 'london', ...options } = {}) {
  const alloc = { [SENDER]: { balance: toQuantity(10n ** 20n) }, ...options.alloc }
  const file = genesisFile({ ...options, alloc, config: { ...FORK_KEYS[fork], ...options.config } })
  const common = createCustomCommon({ chainId: 1337 }, Mainnet, { hardfork: fork, customCrypto: evmCrypto })
  const state = new MerkleStateManager({ common })
  const blocks = new Map()
  let parent
  const blockchain = {
    async getBlock(number) {
      let block = parent
      while (Number(block.number) > number) block = blocks.get(block.parentHash)
      return { hash: () => fromHex(block.hash) }
    },
  }
  const vm = await createVM({ common, stateManager: state, blockchain })
  const balanceOf = async (address) => (await state.getAccount(at(address)))?.balance ?? 0n

  for (const [address, { balance = 0, code, storage = {} }] of Object.entries(alloc)) {
    await state.putAccount(at(address), new Account(0n, BigInt(balance)))
    if (code) await state.putCode(at(address), fromHex(code))
    for (const [slot, value] of Object.entries(storage))
      await state.putStorage(at(address), fromHex(toWord(BigInt(slot))), bigIntToBytes(BigInt(value)))
  }
  const written = new Set()
  const putAccount = state.putAccount.bind(state)
  state.putAccount = (address, account) => written.add(address.toString()) && putAccount(address, account)

  const first = genesisHeader(options.validators ?? FOUR, {
    stateRoot: toHex(await state.getStateRoot()),
    ...(common.isActivatedEIP(1559) && { baseFeePerGas: toQuantity(file.config.zeroBaseFee ? 0 : GWEI) }),
    ...(common.isActivatedEIP(7685) && {
      withdrawalsRoot: await listRoot([]),
      blobGasUsed: '0x0',
      excessBlobGas: '0x0',
      parentBeaconBlockRoot: ZERO_HASH,
      requestsHash: toHex(sha256(new Uint8Array(0))),
    }),
  })
  const roots = new Map([[first.hash, first.stateRoot]])
  const facts = [
    { type: 'run', formatVersion: 1, scenario: 'test', seed: 1, runtime: 'sim', genesis: file },
    ...V.map((address, index) => ({ type: 'node', node: `v${index}`, address })),
    { type: 'block', node: 'v0', block: { ...first, transactions: [], uncles: [] } },
  ]
  blocks.set(first.hash, first)
  const set = { current: (options.validators ?? FOUR).toSorted() }

  const chain = {
    facts,
    head: first,
    get history() {
      return new History(facts.map((fact, atMs) => ({ ...fact, atMs })))
    },
    /**
     * Adds a block, and gives its `block` entry with its `commits`, to be tampered with. `set` seals this block and
     * those after it; `fields` replace what execution gave; `payee` takes the fees and the `reward`; a transaction
     * with `skip` is included and not run.
     */
    async add({ on = chain.head, txs = [], withdrawals = [], reward = 0n, payee, fields, answer, ...sealing } = {}) {
      parent = on
      set.current = sealing.set ?? set.current
      const header = childOf(on, set.current)
      if (on.baseFeePerGas) {
        const [fee, target] = [BigInt(on.baseFeePerGas), BigInt(on.gasLimit) / 2n]
        header.baseFeePerGas = toQuantity(fee - (fee * (target - BigInt(on.gasUsed))) / target / 8n)
      }
      const { number, timestamp, gasLimit, baseFeePerGas } = header
      const coinbase = payee ?? fields?.miner ?? header.miner
      const context = { number, timestamp, gasLimit, baseFeePerGas, coinbase, difficulty: 1n, mixHash: MIX_HASH }
      const block = createBlock({ header: context }, { common, skipConsensusFormatValidation: true })
      await state.setStateRoot(fromHex(roots.get(on.hash)))
      written.clear()

      const bloom = new Bloom()
      const [transactions, receipts, rawTransactions, rawReceipts] = [[], [], [], []]
      let [gasUsed, logIndex] = [0n, 0]
      for (const { skip, ...given } of txs) {
        const { nonce } = await state.getAccount(at(SENDER))
        const price = given.type > 1 ? { maxFeePerGas: 3n * GWEI, maxPriorityFeePerGas: GWEI } : { gasPrice: 2n * GWEI }
        const tx = signed({ nonce, gasLimit: 300_000n, ...price, ...given }, common)
        const { gasLimit: gas, data: input, to = null, ...json } = tx.toJSON()
        const hash = toHex(tx.hash())
        // The library writes a zero in an authorization as `0x`, where RPC has `0x0`.
        const quantities = JSON.parse(JSON.stringify(json).replaceAll('"0x"', '"0x0"'))
        transactions.push({ ...quantities, gas, input, to, hash, from: SENDER })
        rawTransactions.push(tx.serialize())
        if (skip) continue
        const result = await runTx(vm, { tx, block, blockGasUsed: gasUsed })
        gasUsed += result.totalGasSpent
        bloom.or(result.bloom)
        rawReceipts.push(encodeReceipt(result.receipt, tx.type))
        receipts.push({
          transactionHash: hash,
          blockNumber: number,
          ...('status' in result.receipt && { status: toQuantity(result.receipt.status) }),
          gasUsed: toQuantity(result.totalGasSpent),
          cumulativeGasUsed: toQuantity(gasUsed),
          effectiveGasPrice: toQuantity(result.amountSpent / result.totalGasSpent),
          ...(tx.type === 3 && { blobGasUsed: toQuantity(result.blobGasUsed), blobGasPrice: '0x1' }),
          contractAddress: result.createdAddress?.toString() ?? null,
          logs: result.receipt.logs.map(([address, topics, data]) => ({
            address: toHex(address),
            topics: topics.map(toHex),
            data: toHex(data),
            logIndex: toQuantity(logIndex++),
          })),
        })
      }
      const payments = [
        [coinbase, reward],
        ...withdrawals.map(({ address, amount }) => [address, BigInt(amount) * GWEI]),
      ]
      for (const [address, wei] of payments)
        if (wei > 0n) await state.modifyAccountFields(at(address), { balance: (await balanceOf(address)) + wei })

      const root = toHex(await state.getStateRoot())
      const rawWithdrawals = withdrawals.map((w) =>
        RLP.encode([BigInt(w.index), BigInt(w.validatorIndex), w.address, BigInt(w.amount)]),
      )
      const executed = {
        stateRoot: root,
        transactionsRoot: await listRoot(rawTransactions),
        receiptsRoot: await listRoot(rawReceipts),
        logsBloom: toHex(bloom.bitvector),
        gasUsed: toQuantity(gasUsed),
        ...(on.withdrawalsRoot && {
          withdrawalsRoot: await listRoot(rawWithdrawals),
          blobGasUsed: toQuantity(131_072 * txs.flatMap((tx) => tx.blobVersionedHashes ?? []).length),
        }),
      }
      const sealingInFull = { validators: set.current, signers: set.current, ...sealing }
      const sealed = seal({ ...header, ...executed, ...fields }, sealingInFull)
      roots.set(sealed.hash, root)
      blocks.set(sealed.hash, sealed)
      chain.head = sealed

      const balances = {}
      for (const address of written) balances[address] = toQuantity(await balanceOf(address))
      const entry = {
        type: 'block',
        node: 'v0',
        block: { ...sealed, transactions, withdrawals, uncles: [] },
        receipts: receipts.map((receipt) => ({ ...receipt, blockHash: sealed.hash })),
        balances,
      }
      const commit = { type: 'commit', number: Number(number), hash: sealed.hash, validators: answer ?? set.current }
      const commits = ['v0', 'v1'].map((node) => ({ ...commit, node }))
      facts.push(entry, ...commits)
      const reseal = (changes) => ({ extraData: seal(sealed, { ...sealingInFull, ...changes }).extraData })
      return { entry, commits, header: sealed, reseal }
    },
    /** All that a child of the head could need: every trie node, all code, and every header. */
    async fullWitness() {
      await state.setStateRoot(fromHex(roots.get(chain.head.hash)))
      const stored = [...state._trie.database().db._database]
      const items = (isCode) =>
        stored
          .filter(([key]) => key.length > 64 === isCode)
          .map(([, value]) => (typeof value === 'string' ? `0x${value}` : toHex(value)))
      return { state: items(false), codes: items(true), headers: [...blocks.values()] }
    },
    /** The trie node that holds this account or slot after the head. */
    async leafOf(address, slot) {
      const account = await state.getAccount(at(address))
      const trie = slot === undefined ? state._trie : state._getStorageTrie(at(address), account)
      return toHex((await createMerkleProof(trie, fromHex(slot === undefined ? address : toWord(slot)))).at(-1))
    },
    forget({ entry, commits }) {
      for (const fact of [entry, ...commits]) facts.splice(facts.indexOf(fact), 1)
    },
  }
  return chain
}
