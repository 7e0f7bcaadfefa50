import { RLP } from '@ethereumjs/rlp'
import { fromHex, type Hex, toHex } from '../../base/hex.ts'
import { keccak } from '../../base/keccak.ts'
import type { VoteKind } from '../../base/node-events.ts'
import { hasHighS, recoverAddress } from '../../base/signature.ts'
import { headerFromRlp } from './header-fields.ts'
import { ROUND_MAX, readQbftHeader } from './qbft-header.ts'
import { decodeRlp, MalformedError, type RlpItem, readBytes, readList, readNumber } from './rlp-reader.ts'

export const MESSAGE_CODES: Record<VoteKind, number> = {
  proposal: 0x12,
  prepare: 0x13,
  commit: 0x14,
  'round-change': 0x15,
}

export interface QbftMessage {
  kind: VoteKind
  height: number
  round: number
  /** The block voted for; for a round change the prepared block, or null. */
  digest: Hex | null
  author: Hex
  preparedRound?: number
  /** Of a commit: whom its seal recovers to, over the digest. */
  sealSigner?: Hex
  /** The round changes and prepares that come with a proposal or a round change. */
  justification?: QbftMessage[]
}

/** Reads the classic form and that of Besu 26.1, which has a slot for a block access list. Throws MalformedError. */
export function readQbftMessage(kind: VoteKind, rlp: Hex): QbftMessage {
  const item = decodeRlp(fromHex(rlp), `the ${kind}`)
  if (kind === 'prepare') return readPrepare(item)
  if (kind === 'commit') return readCommit(item)
  return kind === 'proposal' ? readProposal(item) : readRoundChange(item)
}

/** `[payload, signature]`. The signature covers the code too, and the payload in the form in which it came. */
function readSigned(kind: VoteKind, item: RlpItem | undefined, ...payloadCounts: number[]) {
  const [payloadItem, signatureItem] = readList(item, `the signed ${kind}`, 2)
  const payload = readList(payloadItem, `the payload of the ${kind}`, ...payloadCounts)
  const signature = readBytes(signatureItem, `the signature of the ${kind}`, 65)
  if (hasHighS(signature)) throw new MalformedError(`the signature of the ${kind} has a high s`)
  const author = recoverAddress(keccak(RLP.encode([MESSAGE_CODES[kind], payload])), signature)
  if (!author) throw new MalformedError(`the signature of the ${kind} recovers to no address`)
  const [heightItem, roundItem, ...rest] = payload
  const height = readNumber(heightItem, `the height of the ${kind}`)
  const round = readNumber(roundItem, `the round of the ${kind}`, ROUND_MAX)
  return { signed: { kind, height, round, author }, rest }
}

function readPrepare(item: RlpItem): QbftMessage {
  const { signed, rest } = readSigned('prepare', item, 3)
  return { ...signed, digest: toHex(readBytes(rest[0], 'the digest of the prepare', 32)) }
}

function readCommit(item: RlpItem): QbftMessage {
  const { signed, rest } = readSigned('commit', item, 4)
  const digest = readBytes(rest[0], 'the digest of the commit', 32)
  const sealSigner = recoverAddress(digest, readBytes(rest[1], 'the seal of the commit', 65))
  if (!sealSigner) throw new MalformedError('the seal of the commit recovers to no address')
  return { ...signed, digest: toHex(digest), sealSigner }
}

function readProposal(item: RlpItem): QbftMessage {
  const [signedItem, justificationItem] = readList(item, 'the proposal', 2)
  const { signed, rest } = readSigned('proposal', signedItem, 3, 4)
  const [roundChanges, prepares] = readList(justificationItem, 'the justification of the proposal', 2)
  const justification = [
    ...readList(roundChanges, 'the round changes of the proposal').map(readSignedRoundChange),
    ...readList(prepares, 'the prepares of the proposal').map(readPrepare),
  ]
  return { ...signed, digest: digestOf(rest[0]), justification }
}

function readRoundChange(item: RlpItem): QbftMessage {
  const items = readList(item, 'the round-change', 3, 4)
  const message = readSignedRoundChange(items[0])
  const hasBlock = readList(items[1], 'the block of the round-change').length > 0
  if (hasBlock !== (message.digest !== null))
    throw new MalformedError('the round-change has only one of a prepared digest and a prepared block')
  if (hasBlock) digestOf(items[1])
  return { ...message, justification: readList(items.at(-1), 'the prepares of the round-change').map(readPrepare) }
}

function readSignedRoundChange(item: RlpItem | undefined): QbftMessage {
  const { signed, rest } = readSigned('round-change', item, 3)
  const [round, digest] = readList(rest[0], 'what the round-change has prepared', 0, 2)
  if (!round) return { ...signed, digest: null }
  return {
    ...signed,
    digest: toHex(readBytes(digest, 'the prepared digest', 32)),
    preparedRound: readNumber(round, 'the prepared round', ROUND_MAX),
  }
}

/** The hash of the block's header with its round and without seals. */
function digestOf(block: RlpItem | undefined): Hex {
  const [header, ...body] = readList(block, 'the block', 3, 4)
  for (const part of body) readList(part, 'a part of the block body')
  return readQbftHeader(headerFromRlp(header)).sealHash
}
