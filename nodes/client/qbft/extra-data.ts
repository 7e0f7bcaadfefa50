import { LRUCache } from 'lru-cache'
import { bigIntToBytes, fromHex, type Hex, toHex } from '../../../base/hex.ts'
import { DecodeError } from '../chain/errors.ts'
import { decodeRlp, encodeRlp, type RlpItem, readBytes, readHex, readList, readNumber } from '../chain/rlp.ts'

export interface ValidatorVote {
  subject: Hex
  add: boolean
}

export interface ExtraData {
  vanity: Uint8Array
  /** Those who seal this block; empty in contract mode. */
  validators: Hex[]
  vote: ValidatorVote | undefined
  round: number
  seals: Uint8Array[]
}

/** Besu reads the round as a Java int. */
export const ROUND_MAX = 0x7fff_ffff

export function encodeExtraData({ vanity, validators, vote, round, seals }: ExtraData): Hex {
  const voteItem = vote ? [fromHex(vote.subject), bigIntToBytes(vote.add ? 0xff : 0)] : []
  return toHex(encodeRlp([vanity, validators.map(fromHex), voteItem, bigIntToBytes(round), seals]))
}

// Nearly every rule reads the extraData of the newest few headers.
const recentlyRead = new LRUCache<Hex, ExtraData>({ max: 64, memoMethod: (extraData) => readExtraData(extraData) })

export function decodeExtraData(extraData: Hex): Readonly<ExtraData> {
  return recentlyRead.memo(extraData)
}

/** Items after the fifth are skipped, as Besu skips them. */
function readExtraData(extraData: Hex): ExtraData {
  const [vanity, validators, vote, round, seals] = readList(decodeRlp(fromHex(extraData), 'extraData'), 'extraData')
  const decoded = {
    vanity: readBytes(vanity, 'the vanity in extraData'),
    validators: readList(validators, 'the validators in extraData').map((item) => readHex(item, 'a validator', 20)),
    vote: readVote(vote),
    round: readNumber(round, 'the round in extraData'),
    seals: readList(seals, 'the seals in extraData').map((item) => readBytes(item, 'a seal', 65)),
  }
  if (decoded.round > ROUND_MAX) throw new DecodeError('the round in extraData is too large')
  return decoded
}

/** For a header that nobody has checked yet: undefined where `decodeExtraData` throws. */
export function tryDecodeExtraData(extraData: Hex): ExtraData | undefined {
  try {
    return decodeExtraData(extraData)
  } catch (error) {
    if (error instanceof DecodeError) return undefined
    throw error
  }
}

function readVote(item: RlpItem | undefined): ValidatorVote | undefined {
  if (readList(item, 'the vote in extraData').length === 0) return undefined
  const [subject, direction] = readList(item, 'the vote in extraData', 2)
  const value = readHex(direction, "a vote's value")
  if (value !== '0xff' && value !== '0x00' && value !== '0x')
    throw new DecodeError("a vote's value must be 0xff to add, or zero to drop")
  return { subject: readHex(subject, "a vote's subject", 20), add: value === '0xff' }
}
