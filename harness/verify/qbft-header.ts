import { RLP } from '@ethereumjs/rlp'
import { LRUCache } from 'lru-cache'
import { fromHex, type Hex, toHex } from '../../base/hex.ts'
import { recoverAddress } from '../../base/signature.ts'
import { type HeaderFields, hashFields } from './header-fields.ts'
import { decodeRlp, MalformedError, type RlpItem, readBytes, readList, readNumber } from './rlp-reader.ts'

/** Rounds are Java ints in Besu. */
export const ROUND_MAX = 0x7fff_ffff

export interface Vote {
  subject: Hex
  action: 'add' | 'drop'
}

export interface ExtraData {
  vanity: Hex
  /** As written: a genesis list is often unsorted. */
  validators: Hex[]
  vote: Vote | undefined
  round: number
  seals: Hex[]
}

export interface QbftHeader extends HeaderFields {
  extra: ExtraData
  /** Covers neither the round nor the seals, in which honest nodes differ. */
  hash: Hex
  /** What each seal signs: it covers the round. */
  sealHash: Hex
}

/** Throws MalformedError. Items after the fifth are skipped, as Besu skips them. */
export function readExtraData(hex: Hex): ExtraData {
  const items = readList(decodeRlp(fromHex(hex), 'extraData'), 'extraData')
  if (items.length < 5) throw new MalformedError(`extraData is a list of ${items.length}, not of 5`)
  const [vanity, validators, vote, round, seals] = items
  // The two forms are the same bytes, so nothing here can tell them apart.
  if (round instanceof Uint8Array && round.length === 4 && (round[0] === 0 || vote instanceof Uint8Array))
    throw new MalformedError(
      'extraData is in the form of IBFT 2.0, or of the obsolete QBFT draft of 2021: its round is padded to 4 bytes',
    )
  return {
    vanity: toHex(readBytes(vanity, 'the vanity in extraData')),
    validators: readList(validators, 'the validator list in extraData').map((item) =>
      toHex(readBytes(item, 'a validator in extraData', 20)),
    ),
    vote: readVote(vote),
    round: readNumber(round, 'the round in extraData', ROUND_MAX),
    seals: readList(seals, 'the seal list in extraData').map((item) =>
      toHex(readBytes(item, 'a seal in extraData', 65)),
    ),
  }
}

function readVote(item: RlpItem | undefined): Vote | undefined {
  const [subjectItem, valueItem] = readList(item, 'the vote in extraData', 0, 2)
  if (!subjectItem) return undefined
  const subject = toHex(readBytes(subjectItem, 'the subject of the vote in extraData', 20))
  const value = toHex(readBytes(valueItem, 'the value of the vote in extraData'))
  if (value === '0xff') return { subject, action: 'add' }
  if (value === '0x' || value === '0x00') return { subject, action: 'drop' }
  throw new MalformedError(`the value of the vote in extraData is ${value}, neither 0xff (add) nor empty (drop)`)
}

function encodeUnsealed({ vanity, validators, vote, round }: Omit<ExtraData, 'seals'>): Uint8Array {
  const voteItem = vote ? [fromHex(vote.subject), vote.action === 'add' ? 0xff : 0] : []
  return RLP.encode([fromHex(vanity), validators.map(fromHex), voteItem, round, []])
}

/** The list keeps the order in which it is given. */
export function encodeGenesisExtraData(validators: readonly Hex[]): Hex {
  const vanity = toHex(new Uint8Array(32))
  return toHex(encodeUnsealed({ vanity, validators: [...validators], vote: undefined, round: 0 }))
}

/** Throws MalformedError if the extraData is not QBFT's. */
export function readQbftHeader(header: HeaderFields): QbftHeader {
  const extra = readExtraData(header.extraData)
  // Block 0 is hashed as it is.
  const hash = hashFields(header, header.number === 0 ? undefined : encodeUnsealed({ ...extra, round: 0 }))
  return { ...header, extra, hash, sealHash: extra.round === 0 ? hash : hashFields(header, encodeUnsealed(extra)) }
}

// The nodes' copies of a header differ in which seals they hold, but most seals are in several.
const recovered = new LRUCache<string, Hex>({ max: 1024 })

/** Who made each seal, in their order; undefined for one that is no signature. */
export function signersOf({ extra, sealHash }: QbftHeader): (Hex | undefined)[] {
  return extra.seals.map((seal) => {
    const key = sealHash + seal
    const signer = recovered.get(key) ?? recoverAddress(fromHex(sealHash), fromHex(seal))
    recovered.set(key, signer)
    return signer
  })
}
