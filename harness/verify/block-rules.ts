import type { Common } from '@ethereumjs/common'
import { GAS_LIMIT_MAX, GAS_LIMIT_MIN, type Genesis } from '../../base/genesis.ts'
import { EMPTY_LIST_HASH } from '../../base/keccak.ts'
import type { RpcBlock, RpcHeader } from '../history/rpc-objects.ts'
import { blobGasOf, feesAfter } from './fees.ts'
import { InvalidBlockError } from './invalid-block.ts'

const EXTRA_DATA_BYTES_MAX = 32
const GAS_LIMIT_STEP_DIVISOR = 1024n

/** The rules that need no state. Execution takes its prices from the header, so they come first. */
export function assertBlockRules(block: RpcBlock, parent: RpcHeader, genesis: Genesis, common: Common): void {
  const isStaked = !genesis.qbft && common.isActivatedEIP(3675)
  const fault =
    linkFault(block, parent) ??
    bodyFault(block, genesis, common) ??
    (isStaked ? (stakedHeaderFault(block, common) ?? successionFault(block, parent)) : undefined) ??
    feeFault(block, parent, genesis, common)
  if (fault) throw new InvalidBlockError(fault)
}

function linkFault(block: RpcHeader, parent: RpcHeader): string | undefined {
  const isNext = Number(block.number) === Number(parent.number) + 1
  return isNext ? undefined : `its parent is block ${Number(parent.number)}`
}

function bodyFault(block: RpcBlock, genesis: Genesis, common: Common): string | undefined {
  if (block.withdrawals?.length && !common.isActivatedEIP(4895)) return 'it has withdrawals before Shanghai'
  const hasOmmers = block.uncles.length > 0 || block.sha3Uncles !== EMPTY_LIST_HASH
  if (hasOmmers && (genesis.qbft || common.isActivatedEIP(3675))) return 'it has ommers, and no proof of work'
  if (BigInt(block.gasUsed) > BigInt(block.gasLimit))
    return `it states a gasUsed of ${BigInt(block.gasUsed)}, above its limit of ${BigInt(block.gasLimit)}`
  const blobGasMax = common.param('maxBlobGasPerBlock')
  if (blobGasOf(block) > blobGasMax) return `it uses ${blobGasOf(block)} blob gas, above the limit of ${blobGasMax}`
  return undefined
}

/** The fields that execution decides are compared after it. */
function stakedHeaderFault(header: RpcBlock, common: Common): string | undefined {
  for (const name of ['difficulty', 'nonce'] as const)
    if (BigInt(header[name]) !== 0n) return `its ${name} is ${BigInt(header[name])}, and must be 0 under proof of stake`
  const extraBytes = header.extraData.length / 2 - 1
  if (extraBytes > EXTRA_DATA_BYTES_MAX)
    return `its extraData has ${extraBytes} bytes, above the limit of ${EXTRA_DATA_BYTES_MAX}`
  const fieldsByEip = [
    [4895, 'withdrawals'],
    [4844, 'excessBlobGas'],
    [4788, 'parentBeaconBlockRoot'],
    [7843, 'slotNumber'],
  ] as const
  for (const [eip, name] of fieldsByEip)
    if (common.isActivatedEIP(eip) !== Boolean(header[name]))
      return header[name] ? `it has the field ${name}, and its fork has none` : `it lacks the field ${name}`
  return undefined
}

function successionFault(header: RpcHeader, parent: RpcHeader): string | undefined {
  if (BigInt(header.timestamp) <= BigInt(parent.timestamp))
    return `its timestamp is ${BigInt(header.timestamp)}, and must be after its parent's ${BigInt(parent.timestamp)}`
  const [limit, before] = [BigInt(header.gasLimit), BigInt(parent.gasLimit)]
  const step = limit > before ? limit - before : before - limit
  if (step >= before / GAS_LIMIT_STEP_DIVISOR || limit < GAS_LIMIT_MIN || limit > GAS_LIMIT_MAX)
    return `its gas limit of ${limit} cannot follow its parent's ${before}`
  return undefined
}

function feeFault(block: RpcHeader, parent: RpcHeader, genesis: Genesis, common: Common): string | undefined {
  const { baseFee, excessBlobGas } = feesAfter(genesis, parent, common)
  const statedBaseFee = block.baseFeePerGas ? BigInt(block.baseFeePerGas) : undefined
  if (statedBaseFee !== baseFee)
    return `its base fee is ${statedBaseFee ?? 'absent'}, and must be ${baseFee ?? 'absent'}`
  const statedExcess = BigInt(block.excessBlobGas ?? 0)
  if (statedExcess !== (excessBlobGas ?? 0n))
    return `its excess blob gas is ${statedExcess}, and must be ${excessBlobGas ?? 'absent'}`
  return undefined
}
