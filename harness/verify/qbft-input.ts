import { InputError } from '../../base/errors.ts'
import { fromHex, type Hex, isHexData, lowerHex } from '../../base/hex.ts'
import type { VoteKind } from '../../base/node-events.ts'
import { HEADER_FIELDS, type HeaderFields, headerFromRlp, headerFromRpc } from './header-fields.ts'
import { isObject, type JsonObject, unwrap } from './json-envelope.ts'
import { MESSAGE_CODES } from './qbft-message.ts'
import { decodeRlp } from './rlp-reader.ts'

export type HeaderInput = { type: 'header'; header: HeaderFields; statedHash?: Hex }
export type MessageInput = { type: 'message'; kind: VoteKind; rlp: Hex; statedSigner?: Hex }
type QbftInput = HeaderInput | MessageInput | { type: 'extraData'; extraData: Hex }

const KINDS = Object.keys(MESSAGE_CODES) as VoteKind[]
const ACCEPTED = [
  'an item is a header as a JSON-RPC object or as RLP hex,',
  'a message as { "code" or "kind", "rlp" }, or { "extraData" }',
]

/** One item or an array of them, each bare or in its JSON-RPC envelope. Throws InputError. */
export function readQbftInput(input: unknown): QbftInput[] {
  const content = unwrap(input)
  if (!Array.isArray(content)) return [readItem(content)]
  return content.map((item, index) => {
    try {
      return readItem(unwrap(item))
    } catch (error) {
      if (!(error instanceof InputError)) throw error
      throw new InputError(`item ${index + 1}: ${error.message}`, { details: error.details, cause: error })
    }
  })
}

function readItem(item: unknown): QbftInput {
  if (typeof item === 'string') return readRlpHeader(item)
  if (isObject(item)) {
    if ('rlp' in item) return readMessage(item)
    if ('headerRlp' in item) return readRlpHeader(item.headerRlp)
    if (HEADER_FIELDS.some((name) => name !== 'extraData' && name in item)) {
      const statedHash = item.hash === undefined ? undefined : readHex(item.hash, 'hash', 32)
      return { type: 'header', header: headerFromRpc(item), statedHash }
    }
    if ('extraData' in item) return { type: 'extraData', extraData: readHex(item.extraData, 'extraData') }
  }
  throw new InputError('not a header, a message or an extraData', { details: ACCEPTED })
}

function readRlpHeader(value: unknown): HeaderInput {
  return { type: 'header', header: headerFromRlp(decodeRlp(fromHex(readHex(value, 'the header')), 'the header')) }
}

function readMessage({ code, kind: name, rlp, signer }: JsonObject): MessageInput {
  const codeNumber = typeof code === 'string' ? Number(code) : code
  const kind = KINDS.find(
    (candidate) =>
      (code !== undefined || name !== undefined) &&
      (code === undefined || codeNumber === MESSAGE_CODES[candidate]) &&
      (name === undefined || (name === 'roundChange' ? 'round-change' : name) === candidate),
  )
  if (!kind) {
    const known = KINDS.map((candidate) => `${candidate} (${MESSAGE_CODES[candidate]})`).join(', ')
    throw new InputError(`the "kind" or "code" of a message must name one of ${known}`)
  }
  const statedSigner = signer === undefined ? undefined : readHex(signer, 'signer', 20)
  return { type: 'message', kind, rlp: readHex(rlp, 'rlp'), statedSigner }
}

function readHex(value: unknown, what: string, byteLength?: number): Hex {
  if (isHexData(value, byteLength)) return lowerHex(value)
  throw new InputError(`${what} is not ${byteLength ?? 'whole'} bytes of 0x-prefixed hex`)
}
