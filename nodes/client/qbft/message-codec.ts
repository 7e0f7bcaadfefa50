import { LRUCache } from 'lru-cache'
import type { VoteKind } from '../../../base/node-events.ts'
import { hasHighS } from '../../../base/signature.ts'
import { blockFromRlp, blockToRlp } from '../chain/block.ts'
import { DecodeError } from '../chain/errors.ts'
import { decodeRlp, encodeRlp, type RlpItem, readBytes, readHex, readList, readNumber } from '../chain/rlp.ts'
import { signerOf } from '../chain/signer.ts'
import { digestOf } from './hashes.ts'
import {
  type Commit,
  MESSAGE_CODES,
  type Message,
  type Prepare,
  type Proposal,
  type RoundChange,
  type RoundClaim,
  type Signed,
  signingHash,
} from './messages.ts'

/** A message as it travels on `istanbul/100`. */
export interface Packet {
  code: number
  payload: Uint8Array
}

/** Each entry of a justification costs a recovery, before anyone knows whether a validator sent it. */
const JUSTIFICATION_ENTRIES_MAX = 256

export function encodeMessage(message: Message): Packet {
  return { code: MESSAGE_CODES[message.kind], payload: encodeRlp(messageToRlp(message)) }
}

function messageToRlp(message: Message): RlpItem {
  const signedParts = (list: Signed[]) => list.map(({ signed }) => signed)
  if (message.kind === 'proposal')
    return [message.signed, [signedParts(message.roundChanges), signedParts(message.prepares)]]
  if (message.kind === 'round-change')
    return [message.signed, message.block ? blockToRlp(message.block) : [], signedParts(message.prepares)]
  return message.signed
}

// Nodes in one process are handed the very same bytes. Only the latest are kept, since a payload can outlive its use.
const recentlyRead = new LRUCache<Uint8Array, Message>({
  maxSize: 256 * 1024,
  sizeCalculation: (_, bytes) => bytes.length,
})

/** Reads the classic form and that of Besu 26.1, and recovers every author. Throws `DecodeError`. */
export function decodeMessage(packet: Packet): Message {
  const known = recentlyRead.get(packet.payload)
  if (known && MESSAGE_CODES[known.kind] === packet.code) return known
  const message = readMessage(packet)
  recentlyRead.set(packet.payload, message)
  return message
}

function readMessage({ code, payload }: Packet): Message {
  const item = decodeRlp(payload, 'a QBFT message')
  if (code === MESSAGE_CODES.proposal) return readProposal(item)
  if (code === MESSAGE_CODES.prepare) return readPrepare(item)
  if (code === MESSAGE_CODES.commit) return readCommit(item)
  if (code === MESSAGE_CODES['round-change']) return readRoundChange(item)
  throw new DecodeError(`no QBFT message has the code ${code}`)
}

export function readPrepares(item: RlpItem | undefined): Prepare[] {
  return readEntries(item, 'the prepares of a justification').map(readPrepare)
}

function readPrepare(item: RlpItem): Prepare {
  const [signed, digest] = readSigned(item, 'prepare', [3])
  return { kind: 'prepare', digest: readHex(digest, "a prepare's digest", 32), ...signed }
}

function readCommit(item: RlpItem): Commit {
  const [signed, digest, seal] = readSigned(item, 'commit', [4])
  return {
    kind: 'commit',
    digest: readHex(digest, "a commit's digest", 32),
    seal: readBytes(seal, "a commit's seal", 65),
    ...signed,
  }
}

/** The newer form signs a block access list after the block. */
function readProposal(item: RlpItem): Proposal {
  const [signedItem, justification] = readList(item, 'a proposal', 2)
  const [roundChanges, prepares] = readList(justification, "a proposal's justification", 2)
  const [signed, blockItem] = readSigned(signedItem, 'proposal', [3, 4])
  const block = blockFromRlp(readList(blockItem, "a proposal's block"))
  return {
    ...signed,
    kind: 'proposal',
    block,
    digest: digestOf(block.header),
    roundChanges: readEntries(roundChanges, 'the round changes of a justification').map(readRoundClaim),
    prepares: readPrepares(prepares),
  }
}

/** The newer form has a block access list between the block and the prepares. */
function readRoundChange(item: RlpItem): RoundChange {
  const items = readListOf(item, 'a round-change', [3, 4])
  const block = readList(items[1], "a round-change's block")
  return {
    ...readRoundClaim(items[0]),
    kind: 'round-change',
    block: block.length === 0 ? undefined : blockFromRlp(block),
    prepares: readPrepares(items.at(-1)),
  }
}

function readRoundClaim(item: RlpItem | undefined): RoundClaim {
  const [signed, preparedItem] = readSigned(item, 'round-change', [3])
  const [round, digest] = readListOf(preparedItem, 'what a round-change has prepared', [0, 2])
  const prepared = round && {
    round: readNumber(round, 'a prepared round'),
    digest: readHex(digest, 'a prepared digest', 32),
  }
  return { ...signed, prepared }
}

/** Gives what all messages share, and then the rest of the payload. */
function readSigned(item: RlpItem | undefined, kind: VoteKind, lengths: number[]): [Signed, ...RlpItem[]] {
  const signed = readList(item, `a signed ${kind}`, 2)
  const payload = readListOf(signed[0], `the payload of a ${kind}`, lengths)
  const [heightItem, roundItem, ...rest] = payload
  const height = readNumber(heightItem, `the height of a ${kind}`)
  const round = readNumber(roundItem, `the round of a ${kind}`)
  const signature = readBytes(signed[1], `the signature of a ${kind}`, 65)
  if (hasHighS(signature)) throw new DecodeError(`the signature of a ${kind} has a high s`)
  const author = signerOf(signingHash(kind, payload), signature)
  if (!author) throw new DecodeError(`the signature of a ${kind} recovers to nobody`)
  return [{ height, round, author, signed }, ...rest]
}

function readListOf(item: RlpItem | undefined, what: string, lengths: number[]): RlpItem[] {
  const list = readList(item, what)
  if (!lengths.includes(list.length))
    throw new DecodeError(`${what} must have ${lengths.join(' or ')} items, not ${list.length}`)
  return list
}

function readEntries(item: RlpItem | undefined, what: string): RlpItem[] {
  const list = readList(item, what)
  if (list.length > JUSTIFICATION_ENTRIES_MAX)
    throw new DecodeError(`${what} are more than ${JUSTIFICATION_ENTRIES_MAX}`)
  return list
}
