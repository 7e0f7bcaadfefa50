import type { Genesis } from '../../../base/genesis.ts'
import { fromHex, type Hex } from '../../../base/hex.ts'
import { InvalidBlockError } from '../chain/errors.ts'
import type { BlockPosition, ChainSpec, Header, Log } from '../chain/types.ts'
import type { EvmSession } from './evm-session.ts'
import { depositRequests, typedRequests } from './requests.ts'

const BEACON_ROOTS = '0x000f3df6d732807ef1319fb7b8bb8522d0beac02'
const BLOCK_HASHES = '0x0000f90827f1c53a10cb7a02335b175320002935'
const DEPOSITS = '0x00000000219ab540356cbb839cbe05303d7705fa'
const WITHDRAWAL_REQUESTS = '0x00000961ef480eb55e80d19ad83579a64c007002'
const CONSOLIDATION_REQUESTS = '0x0000bbddc7ce488642fb579f8b00f3a590007251'
const BUILDER_DEPOSITS = '0x0000bff46984e3725691fa540a8c7589300d8282'
const BUILDER_EXITS = '0x000064d678505ad48f8ccb093bc65613800e8282'

interface SystemContext {
  spec: ChainSpec
  header: Header
  evm: EvmSession
}

/** As in Besu, a QBFT chain makes system calls only if its genesis names all three request contracts. */
function makesSystemCalls(genesis: Genesis): boolean {
  const { depositContractAddress, withdrawalRequestContractAddress, consolidationRequestContractAddress } = genesis
  return (
    !genesis.qbft ||
    Boolean(depositContractAddress && withdrawalRequestContractAddress && consolidationRequestContractAddress)
  )
}

/** Under the names of EIP-7910. */
export function systemContractsAt(spec: ChainSpec, position: BlockPosition): Record<string, Hex> {
  if (!makesSystemCalls(spec.genesis) || !spec.isActive('cancun', position)) return {}
  const { deposits, withdrawals, consolidations } = requestContractsOf(spec.genesis)
  return {
    BEACON_ROOTS_ADDRESS: BEACON_ROOTS,
    ...(spec.isActive('prague', position) && {
      CONSOLIDATION_REQUEST_PREDEPLOY_ADDRESS: consolidations,
      DEPOSIT_CONTRACT_ADDRESS: deposits,
      HISTORY_STORAGE_ADDRESS: BLOCK_HASHES,
      WITHDRAWAL_REQUEST_PREDEPLOY_ADDRESS: withdrawals,
    }),
  }
}

function requestContractsOf(genesis: Genesis): Record<'deposits' | 'withdrawals' | 'consolidations', Hex> {
  return {
    deposits: genesis.depositContractAddress ?? DEPOSITS,
    withdrawals: genesis.withdrawalRequestContractAddress ?? WITHDRAWAL_REQUESTS,
    consolidations: genesis.consolidationRequestContractAddress ?? CONSOLIDATION_REQUESTS,
  }
}

/** Before the transactions: EIP-4788 and EIP-2935. A contract that is missing, or fails, is ignored. */
export async function recordParent({ spec, header, evm }: SystemContext): Promise<void> {
  if (!makesSystemCalls(spec.genesis)) return
  if (header.parentBeaconBlockRoot) await evm.systemCall(BEACON_ROOTS, fromHex(header.parentBeaconBlockRoot))
  if (spec.isActive('prague', header)) await evm.systemCall(BLOCK_HASHES, fromHex(header.parentHash))
}

/** After the transactions: the requests of EIP-7685. Throws `InvalidBlockError`. */
export async function collectRequests(context: SystemContext, logs: readonly Log[]): Promise<Uint8Array[]> {
  const { genesis } = context.spec
  if (!context.spec.isActive('prague', context.header) || !makesSystemCalls(genesis)) return []
  const { deposits, withdrawals, consolidations } = requestContractsOf(genesis)
  const dataByType = [
    depositRequests(logs, deposits),
    await dequeue(context, 'withdrawal', withdrawals),
    await dequeue(context, 'consolidation', consolidations),
  ]
  // EIP-8282.
  if (context.spec.isActive('amsterdam', context.header))
    dataByType.push(
      await dequeue(context, 'builder deposit', BUILDER_DEPOSITS),
      await dequeue(context, 'builder exit', BUILDER_EXITS),
    )
  return typedRequests(dataByType)
}

async function dequeue({ evm }: SystemContext, kind: string, address: Hex): Promise<Uint8Array> {
  const result = await evm.systemCall(address, new Uint8Array(0))
  if (!result) throw new InvalidBlockError(`the ${kind} request contract ${address} has no code`)
  if (result.failure) throw new InvalidBlockError(`the ${kind} request contract ${address} failed: ${result.failure}`)
  return result.output
}
