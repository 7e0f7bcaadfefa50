import type { Block } from '@ethereumjs/block'
import { activeCostPerStateByte } from '@ethereumjs/evm'
import type { Genesis } from '../../base/genesis.ts'
import { bytesToBigInt, fromHex, type Hex, toHex } from '../../base/hex.ts'
import { sha256 } from '../../base/sha256.ts'
import type { RpcHeader, RpcLog } from '../history/rpc-objects.ts'
import { InvalidBlockError } from './invalid-block.ts'
import type { Machine } from './machine.ts'
import { toAddress } from './oracle-state.ts'

const SYSTEM_ADDRESS = '0xfffffffffffffffffffffffffffffffffffffffe'
const SYSTEM_CALL_GAS = 30_000_000n
const SYSTEM_CALL_NEW_SLOTS_MAX = 16n
const BEACON_ROOTS = '0x000f3df6d732807ef1319fb7b8bb8522d0beac02'
const BLOCK_HASHES = '0x0000f90827f1c53a10cb7a02335b175320002935'
const WITHDRAWAL_REQUESTS = '0x00000961ef480eb55e80d19ad83579a64c007002'
const CONSOLIDATION_REQUESTS = '0x0000bbddc7ce488642fb579f8b00f3a590007251'
const BUILDER_DEPOSITS = '0x0000bff46984e3725691fa540a8c7589300d8282'
const BUILDER_EXITS = '0x000064d678505ad48f8ccb093bc65613800e8282'
const DEPOSITS = '0x00000000219ab540356cbb839cbe05303d7705fa'
const DEPOSIT_TOPIC = '0x649bbc62d0e31342afea4e5cd82d4049e7e1ee912fc0889aa790803be39038c5'
const DEPOSIT_LOG_LENGTH = 576
/** Public key, withdrawal credentials, amount, signature and index: where each lies in the log's data. */
const DEPOSIT_FIELDS = [
  { offset: 160, length: 48 },
  { offset: 256, length: 32 },
  { offset: 320, length: 8 },
  { offset: 384, length: 96 },
  { offset: 512, length: 8 },
]

/** A QBFT chain has them only if its genesis names all three request contracts. */
export function hasSystemCalls(genesis: Genesis): boolean {
  const { depositContractAddress, withdrawalRequestContractAddress, consolidationRequestContractAddress } = genesis
  const addresses = [depositContractAddress, withdrawalRequestContractAddress, consolidationRequestContractAddress]
  return !genesis.qbft || addresses.every((address) => address !== undefined)
}

/** Undefined if the contract has no code. */
async function systemCall({ vm, state }: Machine, block: Block, contract: Hex, data: Hex = '0x') {
  const { evm, common } = vm
  const to = toAddress(contract)
  evm.blockLevelAccessList?.addAddress(contract)
  if ((await state.getCode(to)).length === 0) return undefined
  if (common.isActivatedEIP(8037)) {
    const slotGas = common.param('stateBytesPerStorageSet') * activeCostPerStateByte(common, block.header.gasLimit)
    evm.stateGasReservoir = SYSTEM_CALL_NEW_SLOTS_MAX * slotGas
    evm.executionStateGasUsed = 0n
  }
  // The caller is no account, so no witness need prove it. As a delegate call the library moves no value from it, and
  // does not touch it.
  state.ignoreNextRead(SYSTEM_ADDRESS)
  const { execResult } = await evm.runCall({
    block,
    caller: toAddress(SYSTEM_ADDRESS),
    to,
    data: fromHex(data),
    gasLimit: SYSTEM_CALL_GAS,
    skipNonceIncrement: true,
    delegatecall: true,
  })
  await evm.journal.cleanup()
  state.originalStorageCache.clear()
  return execResult
}

/** Before the transactions. A missing contract or a failed call is no fault here. */
export async function recordAncestry(machine: Machine, block: Block, header: RpcHeader): Promise<void> {
  if (block.common.isActivatedEIP(4788) && header.parentBeaconBlockRoot)
    await systemCall(machine, block, BEACON_ROOTS, header.parentBeaconBlockRoot)
  if (block.common.isActivatedEIP(2935)) await systemCall(machine, block, BLOCK_HASHES, header.parentHash)
}

/** After the transactions: gathers the block's requests, and gives their hash. */
export async function collectRequests(machine: Machine, block: Block, genesis: Genesis, logs: RpcLog[]): Promise<Hex> {
  const dequeue = async (contract: Hex) => {
    const result = await systemCall(machine, block, contract)
    if (!result) throw new InvalidBlockError(`the request contract ${contract} has no code`)
    if (result.exceptionError)
      throw new InvalidBlockError(`the request contract ${contract} failed: ${result.exceptionError.error}`)
    return result.returnValue
  }
  const depositContract = genesis.depositContractAddress ?? DEPOSITS
  const deposits = logs.filter(({ address, topics }) => address === depositContract && topics[0] === DEPOSIT_TOPIC)
  const byType = [
    Buffer.concat(deposits.flatMap(({ data }) => depositFields(fromHex(data)))),
    await dequeue(genesis.withdrawalRequestContractAddress ?? WITHDRAWAL_REQUESTS),
    await dequeue(genesis.consolidationRequestContractAddress ?? CONSOLIDATION_REQUESTS),
  ]
  if (block.common.isActivatedEIP(8282)) byType.push(await dequeue(BUILDER_DEPOSITS), await dequeue(BUILDER_EXITS))
  const hashes = byType.flatMap((data, type) =>
    data.length > 0 ? [sha256(Buffer.concat([Uint8Array.of(type), data]))] : [],
  )
  return toHex(sha256(Buffer.concat(hashes)))
}

function depositFields(data: Uint8Array): Uint8Array[] {
  const wordAt = (offset: number) => Number(bytesToBigInt(data.subarray(offset, offset + 32)))
  return DEPOSIT_FIELDS.map(({ offset, length }, index) => {
    if (data.length !== DEPOSIT_LOG_LENGTH || wordAt(32 * index) !== offset || wordAt(offset) !== length)
      throw new InvalidBlockError('a deposit log does not have the layout of EIP-6110')
    return data.subarray(offset + 32, offset + 32 + length)
  })
}
