import type { Hex } from '../../../base/hex.ts'
import type { Sidecar } from './sidecar.ts'
import type { PooledBlob, PooledTransaction } from './types.ts'

/** For each versioned hash, its blob from the first of these transactions that has it. */
export function findBlobs(
  versionedHashes: readonly Hex[],
  held: Iterable<PooledTransaction>,
  sidecarOf: (pooled: PooledTransaction) => Sidecar | undefined,
): (PooledBlob | undefined)[] {
  const missing = new Set(versionedHashes)
  const found = new Map<Hex, PooledBlob | undefined>()
  for (const pooled of held) {
    const { blobHashes } = pooled.transaction
    const sidecar = blobHashes.some((hash) => missing.has(hash)) && sidecarOf(pooled)
    if (!sidecar) continue
    for (const [index, hash] of blobHashes.entries()) if (missing.delete(hash)) found.set(hash, blobAt(sidecar, index))
  }
  return versionedHashes.map((hash) => found.get(hash))
}

function blobAt({ blobs, commitments, proofs }: Sidecar, index: number): PooledBlob | undefined {
  const [blob, commitment] = [blobs[index], commitments[index]]
  const count = proofs.length / blobs.length
  return blob && commitment && { blob, commitment, proofs: proofs.slice(index * count, (index + 1) * count) }
}
