import type { CustomCrypto } from '@ethereumjs/common'
import { calculateSigRecovery, type KZG, setLengthLeft } from '@ethereumjs/util'
import { fromHex, type Hex, toHex } from './hex.ts'
import { keccak } from './keccak.ts'
import { kzg } from './kzg.ts'
import { sha256 } from './sha256.ts'
import { recoverPublicKey } from './signature.ts'

function ecrecover(hash: Uint8Array, v: bigint, r: Uint8Array, s: Uint8Array, chainId?: bigint): Uint8Array {
  const parity = calculateSigRecovery(v, chainId)
  const signature = new Uint8Array(65)
  signature.set(setLengthLeft(r, 32))
  signature.set(setLengthLeft(s, 32), 32)
  signature[64] = Number(parity)
  const publicKey = (parity === 0n || parity === 1n) && recoverPublicKey(hash, signature)
  if (!publicKey) throw new Error('invalid signature')
  return publicKey
}

const bytes = (hex: string) => fromHex(hex as Hex)

function cellsAndProofs({ cells, proofs }: { cells: Uint8Array[]; proofs: Uint8Array[] }): [string[], string[]] {
  return [cells.map(toHex), proofs.map(toHex)]
}

const hexKzg: KZG = {
  blobToKzgCommitment: (blob) => toHex(kzg().blobToKzgCommitment(bytes(blob))),
  computeBlobProof: (blob, commitment) => toHex(kzg().computeBlobKzgProof(bytes(blob), bytes(commitment))),
  verifyProof: (commitment, z, y, proof) => kzg().verifyKzgProof(bytes(commitment), bytes(z), bytes(y), bytes(proof)),
  verifyBlobProofBatch: (blobs, commitments, proofs) =>
    kzg().verifyBlobKzgProofBatch(blobs.map(bytes), commitments.map(bytes), proofs.map(bytes)),
  computeCells: (blob) => kzg().computeCells(bytes(blob)).map(toHex),
  computeCellsAndProofs: (blob) => cellsAndProofs(kzg().computeCellsAndKzgProofs(bytes(blob))),
  recoverCellsAndProofs: (indices, cells) => cellsAndProofs(kzg().recoverCellsAndKzgProofs(indices, cells.map(bytes))),
  verifyCellKzgProofBatch: (commitments, indices, cells, proofs) =>
    kzg().verifyCellKzgProofBatch(commitments.map(bytes), indices, cells.map(bytes), proofs.map(bytes)),
}

/** Native and wasm primitives in the shape that `@ethereumjs/common` takes as `customCrypto`. */
export const evmCrypto: CustomCrypto = { keccak256: keccak, sha256, ecrecover, kzg: hexKzg }
