import { type Hex, toHex, toQuantity } from '../../../base/hex.ts'
import { kzg } from '../../../base/kzg.ts'
import { effectiveGasPrice } from '../chain/transaction-rules.ts'
import type { BuiltBlock, ChainSpec, HashedBlock } from '../chain/types.ts'
import { BLOB_TYPE, type Sidecar } from '../pool/sidecar.ts'
import { payloadToJson } from './payload.ts'

/** All that `engine_getPayload` tells of a block, without the state that executing it left. */
export interface BuiltPayload {
  block: HashedBlock
  /** The sum of its tips, in wei. */
  value: bigint
  requests: Uint8Array[]
  accessList: Uint8Array
  sidecars: Sidecar[]
}

export function builtPayloadOf(built: BuiltBlock, sidecarOf: (hash: Hex) => Sidecar | undefined): BuiltPayload {
  const { execution, ...block } = built
  const { receipts, requests, accessList } = execution
  const { baseFee = 0n } = block.header
  const gasUpTo = (index: number) => receipts[index]?.cumulativeGasUsed ?? 0n
  const value = block.transactions.reduce(
    (sum, tx, index) => sum + (gasUpTo(index) - gasUpTo(index - 1)) * (effectiveGasPrice(tx, baseFee) - baseFee),
    0n,
  )
  const sidecars = block.transactions.flatMap(({ type, hash }) => (type === BLOB_TYPE && sidecarOf(hash)) || [])
  return { block, value, requests, accessList, sidecars }
}

/** The result of the version of `engine_getPayload` that fits the block. */
export function builtPayloadToJson(spec: ChainSpec, { block, value, requests, accessList, sidecars }: BuiltPayload) {
  const { header } = block
  const version = spec.isActive('osaka', header) ? 1 : 0
  const bundle = (part: (sidecar: Sidecar) => Uint8Array[]) => sidecars.flatMap(part).map(toHex)
  return {
    executionPayload: payloadToJson(block, accessList),
    blockValue: toQuantity(value),
    ...(spec.isActive('cancun', header) && {
      blobsBundle: {
        commitments: bundle(({ commitments }) => commitments),
        proofs: bundle((sidecar) => proofsOf(sidecar, version)),
        blobs: bundle(({ blobs }) => blobs),
      },
      shouldOverrideBuilder: false,
    }),
    ...(spec.isActive('prague', header) && { executionRequests: requests.map(toHex) }),
  }
}

/** The pool goes by the clock and a payload by its timestamp, so around Osaka they can differ in their kind of proof. */
function proofsOf(sidecar: Sidecar, version: Sidecar['version']): Uint8Array[] {
  if (sidecar.version === version) return sidecar.proofs
  return sidecar.blobs.flatMap((blob) =>
    version === 1
      ? kzg().computeCellsAndKzgProofs(blob).proofs
      : kzg().computeBlobKzgProof(blob, kzg().blobToKzgCommitment(blob)),
  )
}
