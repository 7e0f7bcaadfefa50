import type { Genesis } from '../../../base/genesis.ts'
import { fromHex, type Hex } from '../../../base/hex.ts'
import { InvalidBlockError } from '../chain/errors.ts'
import type { ChainSpec, Header, Log } from '../chain/types.ts'
import type { EvmSession } from './evm-session.ts'
import { toAddress } from './library-objects.ts'
import { depositRequests, typedRequests } from './requests.ts'

const BEACON_ROOTS = '0x000f3df6d732807ef1319fb7b8bb8522d0beac02'
const BLOCK_HASHES = '0x0000f90827f1c53a10cb7a02335b175320002935'
const DEPOSITS = '0x00000000219ab540356cbb839cbe05303d7705fa'
const WITHDRAWAL_REQUESTS = '0x00000961ef480eb55e80d19ad83579a64c007002'
const CONSOLIDATION_REQUESTS = '0x0000bbddc7ce488642fb579f8b00f3a590007251'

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

async function hasCode({ state }: EvmSession, address: Hex): Promise<boolean> {
  return (await state.getCode(toAddress(address))).length > 0
}

/** Before the transactions: EIP-4788 and EIP-2935. A contract that is missing, or fails, is ignored. */
export async function recordParent({ spec, header, evm }: SystemContext): Promise<void> {
  if (!makesSystemCalls(spec.genesis)) return
  if (header.parentBeaconBlockRoot && (await hasCode(evm, BEACON_ROOTS)))
    await evm.systemCall(BEACON_ROOTS, fromHex(header.parentBeaconBlockRoot))
  if (spec.isActive('prague', header) && (await hasCode(evm, BLOCK_HASHES)))
    await evm.systemCall(BLOCK_HASHES, fromHex(header.parentHash))
}

/** After the transactions: the requests of EIP-7685. Throws `InvalidBlockError`. */
export async function collectRequests(context: SystemContext, logs: readonly Log[]): Promise<Uint8Array[]> {
  const { genesis } = context.spec
  if (!context.spec.isActive('prague', context.header) || !makesSystemCalls(genesis)) return []
  return typedRequests([
    depositRequests(logs, genesis.depositContractAddress ?? DEPOSITS),
    await dequeue(context, 'withdrawal', genesis.withdrawalRequestContractAddress ?? WITHDRAWAL_REQUESTS),
    await dequeue(context, 'consolidation', genesis.consolidationRequestContractAddress ?? CONSOLIDATION_REQUESTS),
  ])
}

async function dequeue({ evm }: SystemContext, kind: string, address: Hex): Promise<Uint8Array> {
  if (!(await hasCode(evm, address))) throw new InvalidBlockError(`the ${kind} request contract ${address} has no code`)
  const { failure, output } = await evm.systemCall(address, new Uint8Array(0))
  if (failure) throw new InvalidBlockError(`the ${kind} request contract ${address} failed: ${failure}`)
  return output
}
