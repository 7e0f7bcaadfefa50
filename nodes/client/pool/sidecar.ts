import { type Hex, toHex } from '../../../base/hex.ts'
import { keccakHex } from '../../../base/keccak.ts'
import { kzg } from '../../../base/kzg.ts'
import { sha256 } from '../../../base/sha256.ts'
import { DecodeError, InvalidTransactionError } from '../chain/errors.ts'
import { decodeRlp, encodeTyped, readBytes, readList, readNumber } from '../chain/rlp.ts'

export const BLOB_TYPE = 3
const BLOB_BYTES = 131_072
const POINT_BYTES = 48
const CELLS_PER_BLOB = 128
const KZG_HASH_VERSION = 1

/** Version 0 has one proof a blob (EIP-4844), version 1 one a cell (EIP-7594). */
export interface Sidecar {
  version: 0 | 1
  blobs: Uint8Array[]
  commitments: Uint8Array[]
  proofs: Uint8Array[]
}

/** Takes a transaction as it travels between pools apart. Only a blob transaction can have a sidecar. */
export function splitSidecar(encoded: Uint8Array): { raw: Uint8Array; sidecar?: Sidecar } {
  if (encoded[0] !== BLOB_TYPE) return { raw: encoded }
  const [fields, ...rest] = readList(decodeRlp(encoded.subarray(1), 'blob transaction'), 'blob transaction')
  if (!Array.isArray(fields)) return { raw: encoded }
  const version = rest.length === 4 ? 1 : 0
  if (version === 1 && readNumber(rest.shift(), 'sidecar version') !== 1)
    throw new DecodeError('sidecar version must be 1')
  const [blobs, commitments, proofs] = readList(rest, 'sidecar', 3)
  return {
    raw: encodeTyped(BLOB_TYPE, fields),
    sidecar: {
      version,
      blobs: readList(blobs, 'blobs').map((item) => readBytes(item, 'blob', BLOB_BYTES)),
      commitments: readList(commitments, 'commitments').map((item) => readBytes(item, 'commitment', POINT_BYTES)),
      proofs: readList(proofs, 'proofs').map((item) => readBytes(item, 'proof', POINT_BYTES)),
    },
  }
}

/** The hash of a transaction as it travels between pools, without reading its fields. */
export function hashOfPooled(encoded: Uint8Array): Hex {
  return keccakHex(splitSidecar(encoded).raw)
}

/** All that can be checked without the trusted setup. */
export function checkSidecar(sidecar: Sidecar | undefined, blobHashes: Hex[], version: Sidecar['version']): void {
  if (!sidecar) throw new InvalidTransactionError('missing sidecar in blob transaction')
  if (sidecar.version !== version)
    throw new InvalidTransactionError(`unexpected sidecar version ${sidecar.version}: this fork takes ${version}`)
  const expected = {
    blobs: blobHashes.length,
    commitments: blobHashes.length,
    proofs: blobHashes.length * (version === 0 ? 1 : CELLS_PER_BLOB),
  }
  for (const part of ['blobs', 'commitments', 'proofs'] as const) {
    if (sidecar[part].length !== expected[part])
      throw new InvalidTransactionError(
        `invalid number of ${part}: have ${sidecar[part].length}, want ${expected[part]}`,
      )
  }
  for (const [index, commitment] of sidecar.commitments.entries()) {
    if (toHex(sha256(commitment).fill(KZG_HASH_VERSION, 0, 1)) !== blobHashes[index])
      throw new InvalidTransactionError(`blob ${index}: the commitment does not match the transaction's hash`)
  }
}

export function verifyProofs({ version, blobs, commitments, proofs }: Sidecar): void {
  const library = kzg()
  let cause: unknown
  try {
    const valid =
      version === 0
        ? library.verifyBlobKzgProofBatch(blobs, commitments, proofs)
        : library.verifyCellKzgProofBatch(
            commitments.flatMap((commitment) => Array.from({ length: CELLS_PER_BLOB }, () => commitment)),
            proofs.map((_, index) => index % CELLS_PER_BLOB),
            blobs.flatMap((blob) => library.computeCells(blob)),
            proofs,
          )
    if (valid) return
  } catch (error) {
    // The library throws for bytes that are no field element or curve point.
    cause = error
  }
  throw new InvalidTransactionError('invalid blob proof', { cause })
}

/** The same transaction with the sidecar that peers take from Osaka on. */
export function withCellProofs(encoded: Uint8Array): Uint8Array {
  const { raw, sidecar } = splitSidecar(encoded)
  if (sidecar?.version !== 0) return encoded
  const proofs = sidecar.blobs.flatMap((blob) => kzg().computeCellsAndKzgProofs(blob).proofs)
  const fields = decodeRlp(raw.subarray(1), 'blob transaction')
  return encodeTyped(BLOB_TYPE, [fields, Uint8Array.of(1), sidecar.blobs, sidecar.commitments, proofs])
}
