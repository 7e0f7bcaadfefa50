import { type Hex, shortHex } from '../../base/hex.ts'
import type { HeaderFields } from './header-fields.ts'
import type { ExtraData, QbftHeader } from './qbft-header.ts'
import { quorumOf } from './qbft-schedule.ts'

// Each rule gives its faults as phrases that follow the name of a block: "block 7 has 2 valid seals…".

type NameOf = (address: Hex) => string

export const QBFT_MIX_HASH = '0x63746963616c2062797a616e74696e65206661756c7420746f6c6572616e6365'

export function hashFaults(header: Pick<QbftHeader, 'hash'>, statedHash: Hex | undefined): string[] {
  if (statedHash === undefined || statedHash === header.hash) return []
  return [`states the hash ${statedHash}, but its fields hash to ${header.hash}`]
}

export function constantFaults({ mixHash, difficulty }: HeaderFields): string[] {
  const faults = []
  if (mixHash !== QBFT_MIX_HASH) faults.push(`has the mixHash ${shortHex(mixHash)}, not QBFT's constant`)
  if (difficulty !== 1n) faults.push(`has the difficulty ${difficulty}, not 1`)
  return faults
}

export function linkFaults(header: HeaderFields, parent: { number: number; hash?: Hex }): string[] {
  const faults = []
  if (header.number !== parent.number + 1) faults.push(`comes after block ${parent.number}`)
  if (parent.hash !== undefined && header.parentHash !== parent.hash)
    faults.push(`names the parent ${header.parentHash}, but the block before it is ${parent.hash}`)
  return faults
}

/** Timestamps count whole seconds, so a period under one second lays down nothing. */
export function timestampFaults(header: HeaderFields, parentTimestamp: bigint, blockPeriodMs: number): string[] {
  const periodSeconds = BigInt(Math.floor(blockPeriodMs / 1000))
  if (periodSeconds === 0n || header.timestamp >= parentTimestamp + periodSeconds) return []
  return [`has the timestamp ${header.timestamp}, not ${periodSeconds}s or more after its parent's ${parentTimestamp}`]
}

/** One bad seal spoils a block, even beside a quorum of good ones. */
export function sealFaults(signers: (Hex | undefined)[], validators: Hex[], nameOf: NameOf): string[] {
  const faults = []
  const valid = new Set<Hex>()
  for (const [index, signer] of signers.entries()) {
    if (!signer) faults.push(`has a seal that is no signature (seal ${index + 1})`)
    else if (!validators.includes(signer)) faults.push(`has a seal of ${nameOf(signer)}, which is not a validator`)
    else if (valid.has(signer)) faults.push(`has more than one seal of ${nameOf(signer)}`)
    else valid.add(signer)
  }
  const quorum = quorumOf(validators.length)
  if (valid.size < quorum)
    faults.push(`has valid seals of ${valid.size} of ${validators.length} validators, and a quorum is ${quorum}`)
  return faults
}

export function coinbaseFaults({ coinbase }: HeaderFields, validators: Hex[], nameOf: NameOf): string[] {
  return validators.includes(coinbase) ? [] : [`was proposed by ${nameOf(coinbase)}, which is not a validator`]
}

/**
 * Round 0 belongs to the first validator above the parent's coinbase, and each later round to the next. A block that
 * is proposed again keeps its builder's coinbase, so any round up to the sealed one will do.
 */
export function turnFaults(header: QbftHeader, parentCoinbase: Hex, validators: Hex[], nameOf: NameOf): string[] {
  const rotation = [
    ...validators.filter((validator) => validator > parentCoinbase),
    ...validators.filter((validator) => validator <= parentCoinbase),
  ]
  const { round } = header.extra
  const turn = rotation.indexOf(header.coinbase)
  if (turn <= round) return []
  const entitled = rotation.slice(0, round + 1).map(nameOf)
  return [
    `was proposed by ${nameOf(header.coinbase)}, whose turn is round ${turn}, but sealed in round ${round}: ` +
      `only ${entitled.join(' or ')} could propose it`,
  ]
}

/** How a list differs from the expected set, as a phrase; undefined if they are equal. */
export function listDifference(actual: Hex[], expected: Hex[], nameOf: NameOf): string | undefined {
  if (actual.join() === expected.join()) return undefined
  const surplus = actual.filter((address) => !expected.includes(address)).map(nameOf)
  const missing = expected.filter((address) => !actual.includes(address)).map(nameOf)
  const parts = []
  if (surplus.length > 0) parts.push(`wrongly has ${surplus.join(', ')}`)
  if (missing.length > 0) parts.push(`lacks ${missing.join(', ')}`)
  return parts.join(' and ') || (actual.length > expected.length ? 'repeats an address' : 'is not in ascending order')
}

export function listFaults(extra: ExtraData, expected: Hex[], nameOf: NameOf): string[] {
  const difference = listDifference(extra.validators, expected, nameOf)
  return difference ? [`has a validator list that ${difference}`] : []
}

export function contractModeFaults(extra: ExtraData): string[] {
  const faults = []
  if (extra.validators.length > 0) faults.push('lists validators, although a contract chooses them')
  if (extra.vote) faults.push('carries a vote, although a contract chooses the validators')
  return faults
}
