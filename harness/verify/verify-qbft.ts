import type { Hex } from '../../base/hex.ts'
import type { VoteKind } from '../../base/node-events.ts'
import type { Verdict } from '../../reports/report.ts'
import { type ExtraData, readExtraData } from './qbft-header.ts'
import { type MessageInput, readQbftInput } from './qbft-input.ts'
import { type QbftMessage, readQbftMessage } from './qbft-message.ts'
import { assertNotNewestFirst, withOrderExplained } from './qbft-order.ts'
import { createRangeJudge, type HeaderFinding, type RangeOptions } from './qbft-range.ts'
import { MalformedError, orMalformed } from './rlp-reader.ts'

/** `facts` is absent if the item could not be read. */
export type QbftFinding =
  | HeaderFinding
  | { type: 'message'; kind: VoteKind; facts?: QbftMessage; faults: string[] }
  | { type: 'extraData'; facts?: ExtraData; faults: string[] }

export interface QbftVerification {
  verdict: Verdict
  /** Why it is inconclusive. */
  reason?: string
  /** One for each item of the input, in its order. */
  items: QbftFinding[]
}

/**
 * Judges consecutive headers (JSON-RPC objects or RLP hex), and any messages and extraData values among them.
 * Throws InputError for input that is none of these, and for headers that are newest first.
 *
 * @example
 * const { verdict, items } = verifyQbftHeaders([parent, child])
 */
export function verifyQbftHeaders(input: unknown, options: RangeOptions = {}): QbftVerification {
  const inputs = readQbftInput(input)
  const headers = inputs.flatMap((item) => (item.type === 'header' ? [item.header] : []))
  assertNotNewestFirst(headers)
  const judgeHeader = withOrderExplained(createRangeJudge(options), headers)
  const items = inputs.map((item) => {
    if (item.type === 'header') return judgeHeader(item)
    return item.type === 'message' ? judgeMessage(item) : judgeExtraData(item.extraData)
  })
  if (items.some((item) => item.faults.length > 0)) return { verdict: 'fail', items }
  const reason = doubtOf(items)
  return reason ? { verdict: 'inconclusive', reason, items } : { verdict: 'pass', items }
}

function doubtOf(items: QbftFinding[]): string | undefined {
  if (items.length === 0) return 'there is nothing to verify'
  const headers = items.filter((item) => item.type === 'header')
  if (headers.length === 1 && headers[0]?.number === 0) return 'block 0 has no seals: give the blocks after it too'
  const doubtful = headers.find((header) => header.doubt)
  return doubtful && `block ${doubtful.number}: ${doubtful.doubt}`
}

function judgeMessage({ kind, rlp, statedSigner }: MessageInput): QbftFinding {
  const facts = orMalformed(() => readQbftMessage(kind, rlp))
  if (facts instanceof MalformedError) return { type: 'message', kind, faults: [`is refused: ${facts.message}`] }
  const faults = []
  if (statedSigner && statedSigner !== facts.author)
    faults.push(`states the signer ${statedSigner}, but its author is ${facts.author}`)
  if (facts.sealSigner && facts.sealSigner !== facts.author)
    faults.push(`has a seal of ${facts.sealSigner}, but its author is ${facts.author}`)
  return { type: 'message', kind, facts, faults }
}

function judgeExtraData(extraData: Hex): QbftFinding {
  const facts = orMalformed(() => readExtraData(extraData))
  if (facts instanceof MalformedError) return { type: 'extraData', faults: [`is refused: ${facts.message}`] }
  return { type: 'extraData', facts, faults: [] }
}
