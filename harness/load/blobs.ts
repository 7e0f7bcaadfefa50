import { RLP } from '@ethereumjs/rlp'
import { fromHex, type Hex, toHex } from '../../base/hex.ts'
import { kzg } from '../../base/kzg.ts'
import { createRandom } from '../../base/random.ts'
import { sha256 } from '../../base/sha256.ts'

const BLOB_BYTES = 131_072
const ELEMENT_BYTES = 32
const KZG_HASH_VERSION = 1
const CELL_PROOFS_VERSION = 1

/** A blob, with what a sidecar says of it. */
export interface ProvenBlob {
  data: Uint8Array
  commitment: Uint8Array
  versionedHash: Hex
  /** One for the blob (EIP-4844), or one for each of its cells (EIP-7594). */
  proofs: Uint8Array[]
}

const proven = new Map<string, ProvenBlob>()

/** The same for an index in every run. Proving is slow, so each is made when first asked for, and once in a process. */
export function sampleBlob(index: number, proofsOf: 'blob' | 'cells'): ProvenBlob {
  const key = `${index} ${proofsOf}`
  const blob = proven.get(key) ?? prove(sampleData(index), proofsOf)
  proven.set(key, blob)
  return blob
}

function sampleData(index: number): Uint8Array {
  const data = createRandom(`blob ${index}`).bytes(BLOB_BYTES)
  // Each element must be below the field's modulus.
  for (let start = 0; start < BLOB_BYTES; start += ELEMENT_BYTES) data[start] = 0
  return data
}

function prove(data: Uint8Array, proofsOf: 'blob' | 'cells'): ProvenBlob {
  const commitment = kzg().blobToKzgCommitment(data)
  const proofs =
    proofsOf === 'blob' ? [kzg().computeBlobKzgProof(data, commitment)] : kzg().computeCellsAndKzgProofs(data).proofs
  return { data, commitment, proofs, versionedHash: toHex(sha256(commitment).fill(KZG_HASH_VERSION, 0, 1)) }
}

/** A signed transaction as a pool takes it: with its sidecar, if it has blobs. */
export function withSidecar(raw: Hex, blobs: readonly ProvenBlob[] = []): Hex {
  if (blobs.length === 0) return raw
  const signed = fromHex(raw)
  const proofs = blobs.flatMap((blob) => blob.proofs)
  const wrapper = RLP.encode([
    RLP.decode(signed.subarray(1)),
    ...(proofs.length > blobs.length ? [CELL_PROOFS_VERSION] : []),
    blobs.map(({ data }) => data),
    blobs.map(({ commitment }) => commitment),
    proofs,
  ])
  return toHex(Buffer.concat([signed.subarray(0, 1), wrapper]))
}
