import type { Genesis } from '../../../base/genesis.ts'
import { type Hex, toQuantity, ZERO_HASH } from '../../../base/hex.ts'
import type { RpcBlock } from '../../history/rpc-objects.ts'
import { isAtLeast } from '../../network/forks.ts'
import { requestContractsOf } from '../../network/system-contracts.ts'
import { paymentsOf } from '../fees.ts'
import { forkOf } from '../fork-rules.ts'
import { hasSystemCalls } from '../system-calls.ts'
import type { Anvil } from './anvil-process.ts'

// What a block does around its transactions, and anvil does not. The call of EIP-2935 is the one that it makes itself.

export const BLOCK_HASHES: Hex = '0x0000f90827f1c53a10cb7a02335b175320002935'
const BEACON_ROOTS = '0x000f3df6d732807ef1319fb7b8bb8522d0beac02'
const SYSTEM_ADDRESS = '0xfffffffffffffffffffffffffffffffffffffffe'
const SYSTEM_CALL_GAS = 30_000_000

type StateDiff = Record<'pre' | 'post', Record<Hex, { storage?: Record<Hex, Hex> } | undefined>>

export function callsSystem(genesis: Genesis, block: RpcBlock): boolean {
  return hasSystemCalls(genesis) && isAtLeast(forkOf(genesis, block), 'cancun')
}

export async function openBlock(anvil: Anvil, genesis: Genesis, block: RpcBlock): Promise<void> {
  if (callsSystem(genesis, block) && block.parentBeaconBlockRoot)
    await systemCall(anvil, block, BEACON_ROOTS, block.parentBeaconBlockRoot)
}

export async function closeBlock(anvil: Anvil, genesis: Genesis, block: RpcBlock): Promise<void> {
  for (const { address, wei } of paymentsOf(genesis, block)) {
    const balance = BigInt(await anvil.call<Hex>('eth_getBalance', address, 'latest'))
    await anvil.call('anvil_setBalance', address, toQuantity(balance + wei))
  }
  if (!callsSystem(genesis, block) || !isAtLeast(forkOf(genesis, block), 'prague')) return
  const { withdrawals, consolidations } = requestContractsOf(genesis)
  for (const contract of [withdrawals, consolidations]) await systemCall(anvil, block, contract, '0x')
}

/** anvil's EVM runs the call as a trial, and what it would have stored is then stored. */
async function systemCall(anvil: Anvil, { number, timestamp }: RpcBlock, to: Hex, data: Hex): Promise<void> {
  const { pre, post } = await anvil.call<StateDiff>(
    'debug_traceCall',
    { from: SYSTEM_ADDRESS, to, data, gas: toQuantity(SYSTEM_CALL_GAS) },
    'latest',
    { tracer: 'prestateTracer', tracerConfig: { diffMode: true }, blockOverrides: { number, time: timestamp } },
  )
  for (const address of Object.keys({ ...pre, ...post }) as Hex[]) {
    const written = post[address]?.storage ?? {}
    for (const slot of Object.keys({ ...pre[address]?.storage, ...written }) as Hex[])
      await anvil.call('anvil_setStorageAt', address, slot, written[slot] ?? ZERO_HASH)
  }
}
