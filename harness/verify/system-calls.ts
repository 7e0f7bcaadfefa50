import type { Block } from '@ethereumjs/block'
import type { VM } from '@ethereumjs/vm'
import { sha256 } from '../../base/evm-crypto.ts'
import type { Genesis } from '../../base/genesis.ts'
import { bytesToBigInt, fromHex, type Hex, toHex } from '../../base/hex.ts'
import type { RpcHeader, RpcLog } from '../history/rpc-objects.ts'
import { InvalidBlockError } from './invalid-block.ts'
import { toAddress } from './oracle-state.ts'

const SYSTEM_ADDRESS = '0xfffffffffffffffffffffffffffffffffffffffe'
const SYSTEM_CALL_GAS = 30_000_000n
const BEACON_ROOTS = '0x000f3df6d732807ef1319fb7b8bb8522d0beac02'
const BLOCK_HASHES = '0x0000f90827f1c53a10cb7a02335b175320002935'
const WITHDRAWAL_REQUESTS = '0x00000961ef480eb55e80d19ad83579a64c007002'
const CONSOLIDATION_REQUESTS = '0x0000bbddc7ce488642fb579f8b00f3a590007251'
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
async function systemCall(vm: VM, block: Block, contract: Hex, data: Hex = '0x') {
  const to = toAddress(contract)
  if ((await vm.stateManager.getCode(to)).length === 0) return undefined
  const caller = toAddress(SYSTEM_ADDRESS)
  const call = { block, caller, to, data: fromHex(data), gasLimit: SYSTEM_CALL_GAS, skipNonceIncrement: true }
  const { execResult } = await vm.evm.runCall(call)
  await vm.evm.journal.cleanup()
  vm.stateManager.originalStorageCache.clear()
  return execResult
}

/** Before the transactions. A missing contract or a failed call is no fault here. */
export async function recordAncestry(vm: VM, block: Block, header: RpcHeader): Promise<void> {
  if (vm.common.isActivatedEIP(4788) && header.parentBeaconBlockRoot)
    await systemCall(vm, block, BEACON_ROOTS, header.parentBeaconBlockRoot)
  if (vm.common.isActivatedEIP(2935)) await systemCall(vm, block, BLOCK_HASHES, header.parentHash)
}

/** After the transactions: gathers the block's requests, and gives their hash. */
export async function collectRequests(vm: VM, block: Block, genesis: Genesis, logs: RpcLog[]): Promise<Hex> {
  const dequeue = async (contract: Hex) => {
    const result = await systemCall(vm, block, contract)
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
