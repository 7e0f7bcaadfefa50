import { type Hex, toHex } from '../../../../base/hex.ts'
import type { ChainReader } from '../../chain/types.ts'
import type { Pool } from '../../pool/types.ts'
import { method } from '../../rpc/params.ts'
import type { RpcMethods } from '../../rpc/types.ts'
import { tooLargeRequest, unsupportedFork } from '../errors.ts'
import { hashList } from '../structures.ts'

const BLOBS_MAX = 128

export function blobMethods({ chain, pool }: { chain: ChainReader; pool: Pool }): RpcMethods {
  function find(hashes: Hex[]) {
    if (hashes.length > BLOBS_MAX) throw tooLargeRequest(`at most ${BLOBS_MAX} blobs, not ${hashes.length}`)
    return pool.blobs(hashes)
  }

  function withOneProof(hashes: Hex[]) {
    if (chain.spec.isActive('osaka', chain.head().header))
      throw unsupportedFork('from Osaka on, blobs have cell proofs: use engine_getBlobsV2 or V3')
    return find(hashes).map((found) => {
      const proof = found?.proofs.length === 1 && found.proofs[0]
      return proof ? { blob: toHex(found.blob), proof: toHex(proof) } : null
    })
  }

  function withCellProofs(hashes: Hex[]) {
    return find(hashes).map((found) =>
      found && found.proofs.length > 1 ? { blob: toHex(found.blob), proofs: found.proofs.map(toHex) } : null,
    )
  }

  return {
    engine_getBlobsV1: method([hashList], withOneProof),
    engine_getBlobsV2: method([hashList], (hashes) => {
      const blobs = withCellProofs(hashes)
      return blobs.includes(null) ? null : blobs
    }),
    engine_getBlobsV3: method([hashList], withCellProofs),
  }
}
