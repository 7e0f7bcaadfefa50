import type { Hex } from '../../base/hex.ts'
import { createRandom } from '../../base/random.ts'
import type { RpcHeader, RpcTransaction } from '../history/rpc-objects.ts'
import { sidePayloadSenders } from '../network/keys.ts'
import type { KeyPair } from '../network/plan.ts'
import type { NetworkAccess } from '../runner/network-access.ts'
import { loadFees, PLAIN_GAS } from './fees.ts'
import { foldHotSlots, writeRange } from './kinds/storage.ts'
import { type Authorization, signTransaction } from './sign.ts'
import type { ChainTerms } from './terms.ts'

// Transactions for the blocks that steps have built to order. No pool is offered them.

export interface UnsentOrder {
  /** One that has the parent's state. */
  node: string
  parent: RpcHeader
  count: number
  /** Each gives other transactions on the same parent. */
  variant: number
}

/**
 * Reads and writes of the slots that the `storage` load uses, valid in this order on the parent. They are fewer than
 * `count` if so many might not fit a block. Throws as `rpc` does.
 */
export async function draftUnsent(
  net: NetworkAccess,
  { chainId, gasFactor }: ChainTerms,
  { node, parent, count, variant }: UnsentOrder,
): Promise<Hex[]> {
  const nonceOf = ({ address }: KeyPair) =>
    net.rpc<Hex>(node, 'eth_getTransactionCount', [address, { blockHash: parent.hash }])
  const senders = await Promise.all(
    sidePayloadSenders().map(async (key) => ({ key, nonce: Number(await nonceOf(key)) })),
  )
  const random = createRandom(`${parent.hash} ${variant}`)
  const fees = loadFees(BigInt(parent.baseFeePerGas ?? 0))
  // A child's limit can be lower by a 1024th.
  let gasLeft = (BigInt(parent.gasLimit) * 1023n) / 1024n
  const raws: Hex[] = []
  for (let index = 0; index < count; index++) {
    const draft = index % 3 === 2 ? writeRange(random) : foldHotSlots(random)
    const gas = draft.gas * gasFactor
    gasLeft -= gas
    if (gasLeft < 0n) break
    const sender = random.pick(senders)
    raws.push(signTransaction({ ...draft, ...fees, gas, type: 2, chainId, nonce: sender.nonce++ }, sender.key).raw)
  }
  return raws
}

/**
 * Uses the nonce of `original` to send nothing to the sender itself. It has no blobs, so any node can take it back
 * after a reorg. It keeps the `authorizations`, since later ones count on the nonces that they use.
 */
export function signReplacement(
  original: RpcTransaction,
  { key, chainId, authorizations }: { key: KeyPair; chainId: bigint; authorizations?: Authorization[] },
): Hex {
  const price = BigInt(original.maxFeePerGas ?? original.gasPrice ?? 0)
  // The one wei sets it apart from an original that is itself a replacement.
  const fees = { maxFeePerGas: price + 1n, maxPriorityFeePerGas: BigInt(original.maxPriorityFeePerGas ?? price) }
  const kind = authorizations
    ? ({ type: 4, gas: BigInt(original.gas), authorizations } as const)
    : ({ type: 2, gas: PLAIN_GAS } as const)
  return signTransaction({ ...kind, ...fees, to: key.address, chainId, nonce: Number(original.nonce) }, key).raw
}
