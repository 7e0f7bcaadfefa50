import { fromHex, type Hex } from '../../../base/hex.ts'
import { keccakHex } from '../../../base/keccak.ts'
import type { StateChanges } from '../state/types.ts'
import { addForkFields, EMPTY_BLOCK_FIELDS } from './empty-header.ts'
import { INITIAL_BASE_FEE, londonBlockOf } from './fee-market.ts'
import type { Block, ChainSpec, Header } from './types.ts'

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
  const { baseFee: givenBaseFee, blobGasUsed, excessBlobGas, ...given } = genesis.header
  const header: Header = { ...given, ...EMPTY_BLOCK_FIELDS, number: 0, stateRoot }
  const block: Block = { header, transactions: [], ommers: [] }
  if (givenBaseFee === undefined && londonBlockOf(genesis) !== 0) return block

  header.baseFee = givenBaseFee ?? (genesis.zeroBaseFee ? 0n : INITIAL_BASE_FEE)
  addForkFields(header, spec, { blobGasUsed, excessBlobGas })
  if (header.withdrawalsRoot) block.withdrawals = []
  return block
}
