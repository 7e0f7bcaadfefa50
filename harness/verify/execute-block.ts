import { Block } from '@ethereumjs/block'
import type { Common } from '@ethereumjs/common'
import { MerklePatriciaTrie } from '@ethereumjs/mpt'
import { RLP } from '@ethereumjs/rlp'
import { Account } from '@ethereumjs/util'
import type { VM } from '@ethereumjs/vm'
import type { Genesis } from '../../base/genesis.ts'
import { fromHex, type Hex, toHex, toQuantity } from '../../base/hex.ts'
import { EMPTY_TRIE_ROOT } from '../../base/keccak.ts'
import type { RpcBlock, RpcHeader, RpcReceipt } from '../history/rpc-objects.ts'
import { blobGasOf, feesAfter, libraryHeader, paymentsOf, supplyChangeOf } from './fees.ts'
import { NO_REQUESTS_HASH } from './header-fields.ts'
import { InvalidBlockError } from './invalid-block.ts'
import { type BalanceChange, type OracleState, toAddress } from './oracle-state.ts'
import { qbftSettingsAt } from './qbft-schedule.ts'
import { runTransactions } from './run-transactions.ts'
import { collectRequests, hasSystemCalls, recordAncestry } from './system-calls.ts'

const OSAKA_TRANSACTION_GAS_MAX = 2n ** 24n
const EMPTY_BLOOM = toHex(new Uint8Array(256))

/** The header fields that execution decides. One that the block's fork lacks is undefined. */
export type ExecutedFields = Pick<RpcHeader, 'stateRoot'> & Partial<Record<keyof RpcHeader, Hex>>

export interface Execution {
  fields: ExecutedFields
  receipts: RpcReceipt[]
  /** Of each account that was written. */
  balances: Map<Hex, BalanceChange>
  /** What SELFDESTRUCT took out of existence. */
  destroyedWei: bigint
}

export interface BlockContext {
  genesis: Genesis
  common: Common
  parent: RpcHeader
  /** As the oracle computed it, whatever the parent's header says. */
  parentRoot: Hex
  /** An EVM on the parent's state. A block that changes nothing never asks for it. */
  open(): Promise<{ vm: VM; state: OracleState }>
}

/** Throws InvalidBlockError if the block breaks a rule. */
export async function executeBlock(block: RpcBlock, context: BlockContext): Promise<Execution> {
  const { genesis, common } = context
  if (!genesis.qbft && !common.isActivatedEIP(3675)) throw new Error('it does not model proof-of-work rewards')
  if (block.uncles.length > 0) throw new Error('it does not model ommers')
  assertFees(block, context)
  if (block.withdrawals?.length && !common.isActivatedEIP(4895))
    throw new InvalidBlockError('it has withdrawals before Shanghai')

  const withdrawals = (block.withdrawals ?? []).map(({ index, validatorIndex, address, amount }) =>
    RLP.encode([BigInt(index), BigInt(validatorIndex), fromHex(address), BigInt(amount)]),
  )
  const idle: ExecutedFields = {
    stateRoot: context.parentRoot,
    transactionsRoot: EMPTY_TRIE_ROOT,
    receiptsRoot: EMPTY_TRIE_ROOT,
    logsBloom: EMPTY_BLOOM,
    gasUsed: '0x0',
    withdrawalsRoot: common.isActivatedEIP(4895) ? await listRoot(withdrawals, common) : undefined,
    blobGasUsed: common.isActivatedEIP(4844) ? toQuantity(blobGasOf(block)) : undefined,
    requestsHash: common.isActivatedEIP(7685) ? NO_REQUESTS_HASH : undefined,
  }
  const callsSystem = common.isActivatedEIP(4788) && hasSystemCalls(genesis)
  const payments = paymentsOf(genesis, block)
  if (block.transactions.length === 0 && payments.length === 0 && !callsSystem)
    return { fields: idle, receipts: [], balances: new Map(), destroyedWei: 0n }

  const settings = genesis.qbft && qbftSettingsAt(genesis, Number(block.number))
  const forkGasMax = common.isActivatedEIP(7825) ? OSAKA_TRANSACTION_GAS_MAX : undefined
  const evmBlock = libraryBlock(block, common, settings?.beneficiary)
  const { vm, state } = await context.open()
  const { result, root, balances } = await state.transition(async () => {
    if (callsSystem) await recordAncestry(vm, evmBlock, block)
    const run = await runTransactions(vm, evmBlock, block, settings?.perTxGasLimit ?? forkGasMax)
    await pay(vm, payments)
    if (!callsSystem || !idle.requestsHash) return { ...run, requestsHash: idle.requestsHash }
    const logs = run.receipts.flatMap((receipt) => receipt.logs)
    return { ...run, requestsHash: await collectRequests(vm, evmBlock, genesis, logs) }
  })

  const fields = {
    ...idle,
    stateRoot: root,
    transactionsRoot: await listRoot(result.encodedTransactions, common),
    receiptsRoot: await listRoot(result.encodedReceipts, common),
    logsBloom: result.logsBloom,
    gasUsed: toQuantity(result.gasUsed),
    requestsHash: result.requestsHash,
  }
  const destroyedWei = result.hasSelfDestruct ? shortfall(genesis, { ...block, gasUsed: fields.gasUsed }, balances) : 0n
  return { fields, receipts: result.receipts, balances, destroyedWei }
}

export function libraryBlock(header: RpcHeader, common: Common, feeRecipient?: Hex): Block {
  return new Block(libraryHeader(header, common, feeRecipient), [], [], undefined, { common })
}

/** Execution takes its prices from the header, so they are checked first. */
function assertFees(block: RpcBlock, { genesis, parent, common }: BlockContext): void {
  const { baseFee, excessBlobGas } = feesAfter(genesis, parent, common)
  const statedBaseFee = block.baseFeePerGas ? BigInt(block.baseFeePerGas) : undefined
  if (statedBaseFee !== baseFee)
    throw new InvalidBlockError(`its base fee is ${statedBaseFee ?? 'absent'}, and must be ${baseFee ?? 'absent'}`)
  const statedExcess = BigInt(block.excessBlobGas ?? 0)
  if (statedExcess !== (excessBlobGas ?? 0n))
    throw new InvalidBlockError(`its excess blob gas is ${statedExcess}, and must be ${excessBlobGas ?? 'absent'}`)
  const blobGasMax = common.param('maxBlobGasPerBlock')
  if (blobGasOf(block) > blobGasMax)
    throw new InvalidBlockError(`it uses ${blobGasOf(block)} blob gas, above the limit of ${blobGasMax}`)
}

/** Through the journal, so that a withdrawal of nothing clears an empty account as a transaction would. */
async function pay(vm: VM, payments: { address: Hex; wei: bigint }[]): Promise<void> {
  for (const { address, wei } of payments) {
    const account = (await vm.stateManager.getAccount(toAddress(address))) ?? new Account()
    account.balance += wei
    await vm.evm.journal.putAccount(toAddress(address), account)
  }
  await vm.evm.journal.cleanup()
}

/** The wei by which the balances fall short of what issuance and burn leave. */
function shortfall(genesis: Genesis, block: RpcBlock, balances: Map<Hex, BalanceChange>): bigint {
  const { issued, burnt } = supplyChangeOf(genesis, block)
  let missing = issued - burnt
  for (const { before, after } of balances.values()) missing -= after - before
  return missing > 0n ? missing : 0n
}

async function listRoot(items: Uint8Array[], common: Common): Promise<Hex> {
  if (items.length === 0) return EMPTY_TRIE_ROOT
  const trie = new MerklePatriciaTrie({ common })
  for (const [index, item] of items.entries()) await trie.put(RLP.encode(index), item)
  return toHex(trie.root())
}
