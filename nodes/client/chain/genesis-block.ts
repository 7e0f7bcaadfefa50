import { fromHex, type Hex, ZERO_HASH } from '../../../base/hex.ts'
import { EMPTY_LIST_HASH, EMPTY_TRIE_ROOT, keccakHex } from '../../../base/keccak.ts'
import { NO_REQUESTS_HASH } from '../execution/requests.ts'
import type { StateChanges } from '../state/types.ts'
import { INITIAL_BASE_FEE, londonBlockOf } from './fee-market.ts'
import { logsBloom } from './receipt.ts'
import type { Block, ChainSpec, Header } from './types.ts'

/** What a header says of a block that holds and does nothing, apart from its state root. */
export const EMPTY_BLOCK_FIELDS = {
  ommersHash: EMPTY_LIST_HASH,
  transactionsRoot: EMPTY_TRIE_ROOT,
  receiptsRoot: EMPTY_TRIE_ROOT,
  logsBloom: logsBloom([]),
  gasUsed: 0n,
}

export function genesisChanges({ genesis }: ChainSpec): StateChanges {
  const changes: StateChanges = { accounts: new Map(), codes: new Map() }
  for (const [address, account] of genesis.alloc) {
    const code = fromHex(account.code)
    const codeHash = keccakHex(code)
    if (code.length > 0) changes.codes.set(codeHash, code)
    const { nonce, balance, storage } = account
    changes.accounts.set(address, { nonce, balance, codeHash, storageCleared: false, storage })
  }
  return changes
}

/** As Besu makes it: without a base fee the header has none of the later fields either, whatever its fork. */
export function genesisBlock(spec: ChainSpec, stateRoot: Hex): Block {
  const { genesis } = spec
  const { baseFee: givenBaseFee, blobGasUsed = 0n, excessBlobGas = 0n, ...given } = genesis.header
  const header: Header = { ...given, ...EMPTY_BLOCK_FIELDS, number: 0, stateRoot }
  const block: Block = { header, transactions: [], ommers: [] }
  if (givenBaseFee === undefined && londonBlockOf(genesis) !== 0) return block

  header.baseFee = givenBaseFee ?? (genesis.zeroBaseFee ? 0n : INITIAL_BASE_FEE)
  if (spec.isActive('shanghai', header)) {
    header.withdrawalsRoot = EMPTY_TRIE_ROOT
    block.withdrawals = []
  }
  if (spec.isActive('cancun', header)) {
    header.blobGasUsed = blobGasUsed
    header.excessBlobGas = excessBlobGas
    header.parentBeaconBlockRoot = ZERO_HASH
  }
  if (spec.isActive('prague', header)) header.requestsHash = NO_REQUESTS_HASH
  if (spec.isActive('amsterdam', header)) {
    header.blockAccessListHash = EMPTY_LIST_HASH
    header.slotNumber = 0n
  }
  return block
}
