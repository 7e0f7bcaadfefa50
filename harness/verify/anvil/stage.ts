import { RLP } from '@ethereumjs/rlp'
import type { Genesis } from '../../../base/genesis.ts'
import { fromHex, type Hex, toHex, toQuantity } from '../../../base/hex.ts'
import type { RpcBlock, RpcHeader } from '../../history/rpc-objects.ts'
import { GAS_PER_BLOB } from '../blob-gas.ts'
import { headerFromRpc, headerToRpc } from '../header-fields.ts'
import { decodeRlp, readList } from '../rlp-reader.ts'
import { type Accounts, toDump } from './accounts.ts'
import type { Anvil } from './anvil-process.ts'
import { BLOCK_HASHES } from './system-calls.ts'

/** anvil's own on every fork, and whatever the genesis says. */
const BLOB_GAS_TARGET = 10 * GAS_PER_BLOB

/** A block with what it is executed on. */
export interface Stage {
  genesis: Genesis
  block: RpcBlock
  /** As `hashedHeader` gives them, oldest first: the parent, and those before it that BLOCKHASH can reach. */
  ancestors: RpcHeader[]
  accounts: Accounts
}

/** The header whose plain hash is the block's. Under QBFT that has no round and no seals. */
export function hashedHeader(genesis: Genesis, block: RpcHeader): RpcHeader {
  const header = headerToRpc(headerFromRpc(block), block.hash)
  if (!genesis.qbft || Number(block.number) === 0) return header
  const [vanity, validators, vote] = readList(decodeRlp(fromHex(block.extraData), 'extraData'), 'extraData')
  return { ...header, extraData: toHex(RLP.encode([vanity, validators, vote, 0, []])) }
}

/** Leaves anvil with these accounts and these ancestors, and nothing else. */
export async function loadStage(anvil: Anvil, { genesis, block, ancestors, accounts }: Stage): Promise<void> {
  await anvil.call('anvil_reset')
  await anvil.call('anvil_setNextBlockBaseFeePerGas', '0x0')
  // anvil has no way to set the excess blob gas, but derives it from the highest header that it loads. With no base fee
  // it then falls by the target twice: at the load, and at the stand-in block of `mine`.
  const feeSetter = {
    ...hashedHeader(genesis, block),
    baseFeePerGas: '0x0',
    gasUsed: '0x0',
    ...(block.excessBlobGas && {
      blobGasUsed: '0x0',
      excessBlobGas: toQuantity(Number(block.excessBlobGas) + 2 * BLOB_GAS_TARGET),
    }),
  }
  const number = Number(block.number) - 1
  const state = {
    block: {
      number: toQuantity(number),
      beneficiary: block.miner,
      timestamp: block.timestamp,
      gas_limit: Number(block.gasLimit),
      basefee: 0,
      difficulty: block.difficulty,
      prevrandao: block.mixHash,
      blob_excess_gas_and_price: { excess_blob_gas: 0, blob_gasprice: 1 },
      slot_num: 0,
    },
    best_block_number: number,
    blocks: [...ancestors, feeSetter].map((header) => ({ header, transactions: [], ommers: [] })),
    accounts: toDump(accounts, [BLOCK_HASHES]),
  }
  await anvil.call('anvil_loadState', toHex(Buffer.from(JSON.stringify(state))))
}

/**
 * Mines the transactions as a reorg of an empty stand-in. Only so do they skip the pool, which would order and refuse
 * them by its own rules, and only a reorg makes BLOCKHASH read the headers that were loaded.
 */
export async function mine(anvil: Anvil, { block, ancestors }: Stage, feeRecipient: Hex, transactions: Hex[]) {
  await anvil.call('evm_mine')
  await anvil.call('anvil_setNextBlockBaseFeePerGas', block.baseFeePerGas)
  await anvil.call('anvil_setCoinbase', feeRecipient)
  await anvil.call('anvil_setBlockTimestampInterval', Number(block.timestamp) - Number(ancestors.at(-1)?.timestamp))
  await anvil.call(
    'anvil_reorg',
    1,
    transactions.map((transaction) => [transaction, 0]),
  )
}
