import type { Hex } from '../../../base/hex.ts'
import { type BlockRun, type Execution, type StartRun, UsedNonceError } from '../execution/block-run.ts'
import { bodyRoots } from './block.ts'
import { addForkFields, EMPTY_BLOCK_FIELDS } from './empty-header.ts'
import { InvalidTransactionError } from './errors.ts'
import { gasLimitTowards, inheritedGasLimit } from './fee-market.ts'
import { TRANSFER_GAS } from './intrinsic-gas.ts'
import type { Block, BlockAttributes, Body, ChainSpec, Header, Transaction, TransactionSource } from './types.ts'

/** Well under Osaka's limit on a block, and the 10 MB of the one message that carries a proposal. */
const TRANSACTION_BYTES_MAX = 4 * 1024 * 1024

export type BuildBlock = (
  parent: { header: Header; hash: Hex },
  attributes: BlockAttributes,
  source: TransactionSource,
) => Promise<{ block: Block; execution: Execution }>

export function createBuilder(spec: ChainSpec, startRun: StartRun): BuildBlock {
  return async (parent, attributes, source) => {
    const draft = draftHeader(spec, parent.header, parent.hash, attributes)
    const run = await startRun(draft)
    const body: Body = { transactions: await fill(run, source), ommers: [] }
    if (draft.withdrawalsRoot) body.withdrawals = attributes.withdrawals ?? []
    const execution = await run.finish(body)
    return { block: { header: { ...draft, ...bodyRoots(body), ...execution.results }, ...body }, execution }
  }
}

/** Has every field of its fork, with those that follow from the body and its execution still as for an empty block. */
function draftHeader(spec: ChainSpec, parent: Header, parentHash: Hex, attributes: BlockAttributes): Header {
  const { timestamp, coinbase, extraData, difficulty, mixHash, parentBeaconBlockRoot, slotNumber } = attributes
  const header: Header = {
    ...EMPTY_BLOCK_FIELDS,
    parentHash,
    number: parent.number + 1,
    stateRoot: parent.stateRoot,
    gasLimit: gasLimitTowards(inheritedGasLimit(spec.genesis, parent), attributes.targetGasLimit),
    nonce: '0x0000000000000000',
    timestamp,
    coinbase,
    extraData,
    difficulty,
    mixHash,
  }
  if (spec.isActive('london', header)) header.baseFee = spec.nextBaseFee(parent, timestamp)
  const excessBlobGas = spec.nextExcessBlobGas(parent, timestamp)
  addForkFields(header, spec, { excessBlobGas, parentBeaconBlockRoot, slotNumber })
  return header
}

async function fill(run: BlockRun, source: TransactionSource): Promise<Transaction[]> {
  const included: Transaction[] = []
  let bytesLeft = TRANSACTION_BYTES_MAX
  while (run.gasLeft() >= TRANSFER_GAS) {
    const tx = source.next()
    if (!tx) break
    if (tx.raw.length > bytesLeft) {
      source.skipSender()
      continue
    }
    try {
      await run.apply(tx)
      included.push(tx)
      bytesLeft -= tx.raw.length
    } catch (error) {
      if (!(error instanceof InvalidTransactionError)) throw error
      if (!(error instanceof UsedNonceError)) source.skipSender()
    }
  }
  return included
}
