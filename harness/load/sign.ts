import { type Input, RLP } from '@ethereumjs/rlp'
import { bytesToBigInt, fromHex, type Hex, toHex } from '../../base/hex.ts'
import { keccak, keccakHex } from '../../base/keccak.ts'
import { sign } from '../../base/signature.ts'
import type { KeyPair } from '../network/plan.ts'
import type { ProvenBlob } from './blobs.ts'

const AUTHORIZATION_MAGIC = 5

/** Legacy, EIP-2930, EIP-1559, EIP-4844 and EIP-7702. */
export type TransactionType = 0 | 1 | 2 | 3 | 4

export interface Authorization {
  authority: KeyPair
  /** The zero address clears the delegation. */
  delegate: Hex
  nonce: number
}

/** What a transaction does, apart from who sends it and at what price. */
export interface Draft {
  /** By default EIP-1559, or legacy before London. */
  type?: TransactionType
  /** Absent in a deployment. */
  to?: Hex
  value?: bigint
  data?: Hex
  gas: bigint
  accessList?: { address: Hex; storageKeys: Hex[] }[]
  authorizations?: Authorization[]
  blobs?: ProvenBlob[]
}

export interface Fees {
  /** The gas price of the types that have only that. */
  maxFeePerGas: bigint
  maxPriorityFeePerGas: bigint
  maxFeePerBlobGas?: bigint
}

interface Unsigned extends Draft, Fees {
  type: TransactionType
  chainId: bigint
  nonce: number
}

/** `raw` is as a block has it, without a sidecar. */
export function signTransaction(unsigned: Unsigned, { privateKey }: KeyPair): { raw: Hex; hash: Hex } {
  const bytes = unsigned.type === 0 ? signLegacy(unsigned, privateKey) : signTyped(unsigned, privateKey)
  return { raw: toHex(bytes), hash: keccakHex(bytes) }
}

function callFields({ gas, to = '0x', value = 0n, data = '0x' }: Draft): Input[] {
  return [gas, fromHex(to), value, fromHex(data)]
}

/** With the replay protection of EIP-155. */
function signLegacy(unsigned: Unsigned, privateKey: Uint8Array): Uint8Array {
  const { chainId, nonce, maxFeePerGas } = unsigned
  const fields = [nonce, maxFeePerGas, ...callFields(unsigned)]
  const [parity, r, s] = signatureOver(RLP.encode([...fields, chainId, 0, 0]), privateKey)
  return RLP.encode([...fields, 35n + 2n * chainId + parity, r, s])
}

function signTyped(unsigned: Unsigned, privateKey: Uint8Array): Uint8Array {
  const { type, chainId, nonce, maxFeePerGas, maxPriorityFeePerGas, accessList = [], authorizations = [] } = unsigned
  const { maxFeePerBlobGas = 0n, blobs = [] } = unsigned
  const fields = [
    chainId,
    nonce,
    ...(type === 1 ? [maxFeePerGas] : [maxPriorityFeePerGas, maxFeePerGas]),
    ...callFields(unsigned),
    accessList.map(({ address, storageKeys }) => [fromHex(address), storageKeys.map(fromHex)]),
    ...(type === 3 ? [maxFeePerBlobGas, blobs.map(({ versionedHash }) => fromHex(versionedHash))] : []),
    ...(type === 4 ? [authorizations.map((authorization) => signAuthorization(authorization, chainId))] : []),
  ]
  return tagged(type, [...fields, ...signatureOver(tagged(type, fields), privateKey)])
}

function signAuthorization({ authority, delegate, nonce }: Authorization, chainId: bigint): Input[] {
  const fields = [chainId, fromHex(delegate), nonce]
  return [...fields, ...signatureOver(tagged(AUTHORIZATION_MAGIC, fields), authority.privateKey)]
}

function tagged(tag: number, fields: Input[]): Uint8Array {
  return Buffer.concat([Uint8Array.of(tag), RLP.encode(fields)])
}

function signatureOver(message: Uint8Array, privateKey: Uint8Array): [parity: bigint, r: bigint, s: bigint] {
  const signature = sign(keccak(message), privateKey)
  const part = (start: number, end: number) => bytesToBigInt(signature.subarray(start, end))
  return [part(64, 65), part(0, 32), part(32, 64)]
}

/** Where a deployment puts its contract. */
export function deployedAddress(sender: Hex, nonce: number): Hex {
  return toHex(keccak(RLP.encode([fromHex(sender), nonce])).subarray(12))
}
