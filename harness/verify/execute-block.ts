import { Block } from '@ethereumjs/block'
import type { Common } from '@ethereumjs/common'
import { RLP } from '@ethereumjs/rlp'
import { Account, type BlockLevelAccessList, validateBlockAccessListGasLimit } from '@ethereumjs/util'
import type { Genesis } from '../../base/genesis.ts'
import { fromHex, type Hex, toHex, toQuantity } from '../../base/hex.ts'
import { EMPTY_LIST_HASH, EMPTY_TRIE_ROOT, keccakHex } from '../../base/keccak.ts'
import type { RpcHeader, RpcReceipt } from '../history/rpc-objects.ts'
import { assertBlockRules } from './block-rules.ts'
import { balanceChanges, type Change } from './block-writes.ts'
import { blobGasOf, type FullBlock, libraryHeader, type Payment, paymentsOf, supplyChangeOf } from './fees.ts'
import { commonOf, forkOf } from './fork-rules.ts'
import { NO_REQUESTS_HASH } from './header-fields.ts'
import { InvalidBlockError } from './invalid-block.ts'
import { enterStep, type HashAt, type Machine, withMachine } from './machine.ts'
import { toAddress } from './oracle-state.ts'
import { qbftSettingsAt } from './qbft-schedule.ts'
import { runTransactions } from './run-transactions.ts'
import type { StateDraft } from './state-draft.ts'
import { collectRequests, hasSystemCalls, recordAncestry } from './system-calls.ts'
import { listRoot } from './tries.ts'

const OSAKA_TRANSACTION_GAS_MAX = 2n ** 24n
const EMPTY_BLOOM = toHex(new Uint8Array(256))

/** The header fields that execution decides. One that the block's fork lacks is undefined. */
export type ExecutedFields = Pick<RpcHeader, 'stateRoot'> & Partial<Record<keyof RpcHeader, Hex>>

export interface Execution {
  fields: ExecutedFields
  receipts: RpcReceipt[]
  /** Of each account that was written. */
  balances: Map<Hex, Change<bigint>>
  /** What SELFDESTRUCT took out of existence. */
  destroyedWei: bigint
}

export interface BlockContext {
  genesis: Genesis
  parent: RpcHeader
  /** A new one, on the parent's state. */
  draft: StateDraft
  hashAt: HashAt
}

/** Throws InvalidBlockError if the block breaks a rule, and MissingItemError if the context lacks what it needs. */
export async function executeBlock(block: FullBlock, context: BlockContext): Promise<Execution> {
  const { genesis, draft } = context
  const common = commonOf(genesis, forkOf(genesis, block))
  assertBlockRules(block, context.parent, genesis, common)

  const withdrawals = (block.withdrawals ?? []).map(({ index, validatorIndex, address, amount }) =>
    RLP.encode([BigInt(index), BigInt(validatorIndex), fromHex(address), BigInt(amount)]),
  )
  const idle: ExecutedFields = {
    stateRoot: draft.settle(),
    transactionsRoot: EMPTY_TRIE_ROOT,
    receiptsRoot: EMPTY_TRIE_ROOT,
    logsBloom: EMPTY_BLOOM,
    gasUsed: '0x0',
    withdrawalsRoot: common.isActivatedEIP(4895) ? listRoot(withdrawals) : undefined,
    blobGasUsed: common.isActivatedEIP(4844) ? toQuantity(blobGasOf(block)) : undefined,
    requestsHash: common.isActivatedEIP(7685) ? NO_REQUESTS_HASH : undefined,
    blockAccessListHash: common.isActivatedEIP(7928) ? EMPTY_LIST_HASH : undefined,
  }
  const callsSystem = common.isActivatedEIP(4788) && hasSystemCalls(genesis)
  const payments = paymentsOf(genesis, block)
  if (block.transactions.length === 0 && payments.length === 0 && !callsSystem)
    return { fields: idle, receipts: [], balances: new Map(), destroyedWei: 0n }

  const settings = genesis.qbft && qbftSettingsAt(genesis, Number(block.number))
  const isCapped = common.isActivatedEIP(7825) && !common.isActivatedEIP(8037)
  const transactionGasMax = settings?.perTxGasLimit ?? (isCapped ? OSAKA_TRANSACTION_GAS_MAX : undefined)
  const evmBlock = libraryBlock(block, common, settings?.beneficiary)

  return withMachine({ ...context, common }, async (machine) => {
    if (callsSystem) await recordAncestry(machine, evmBlock, block)
    const { receipts, ...run } = await runTransactions(machine, evmBlock, block, transactionGasMax)
    enterStep(machine, block.transactions.length + 1)
    await pay(machine, payments)
    const logs = receipts.flatMap((receipt) => receipt.logs)
    const hasRequests = callsSystem && idle.requestsHash
    const requestsHash = hasRequests ? await collectRequests(machine, evmBlock, genesis, logs) : idle.requestsHash
    const accessList = machine.vm.evm.blockLevelAccessList

    const fields = {
      ...idle,
      stateRoot: draft.settle(),
      transactionsRoot: listRoot(run.encodedTransactions),
      receiptsRoot: listRoot(run.encodedReceipts),
      logsBloom: run.logsBloom,
      gasUsed: toQuantity(run.gasUsed),
      requestsHash,
      blockAccessListHash: accessList && accessListHash(accessList, BigInt(block.gasLimit)),
    }
    const balances = balanceChanges(draft.writes)
    const executed = { ...block, gasUsed: fields.gasUsed }
    const destroyedWei = run.hasSelfDestruct ? shortfall(supplyChangeOf(genesis, executed, receipts), balances) : 0n
    return { fields, receipts, balances, destroyedWei }
  })
}

export function libraryBlock(header: RpcHeader, common: Common, feeRecipient?: Hex): Block {
  return new Block(libraryHeader(header, common, feeRecipient), [], [], undefined, { common })
}

/** Through the journal, so that a withdrawal of nothing clears an empty account as a transaction would. */
async function pay({ vm, state }: Machine, payments: Payment[]): Promise<void> {
  const accessList = vm.evm.blockLevelAccessList
  for (const { address, wei } of payments) {
    const account = (await state.getAccount(toAddress(address))) ?? new Account()
    account.balance += wei
    await vm.evm.journal.putAccount(toAddress(address), account)
    accessList?.addAddress(address)
    if (wei > 0n) accessList?.addBalanceChange(address, account.balance, accessList.blockAccessIndex)
  }
  await vm.evm.journal.cleanup()
}

function accessListHash(accessList: BlockLevelAccessList, gasLimit: bigint): Hex {
  try {
    validateBlockAccessListGasLimit(accessList, gasLimit)
  } catch (cause) {
    throw new InvalidBlockError('its access list has more items than its gas limit allows', { cause })
  }
  return keccakHex(accessList.serialize())
}

/** The wei by which the balances fall short of what issuance and burn leave. */
function shortfall({ issued, burnt }: { issued: bigint; burnt: bigint }, balances: Execution['balances']): bigint {
  let missing = issued - burnt
  for (const { before, after } of balances.values()) missing -= after - before
  return missing > 0n ? missing : 0n
}
