import { shortHex } from '../../base/hex.ts'
import { counted } from '../../reports/text.ts'
import type { Vote } from './qbft-header.ts'
import type { QbftFinding, QbftVerification } from './verify-qbft.ts'

/** Beyond this many items, only those with a fault get a line. */
const LISTED_MAX = 50

/** A line an item with its faults under it, and then the verdict. */
export function summarize({ verdict, reason, items }: QbftVerification): string[] {
  const lines = items.flatMap((item, index) => {
    if (items.length > LISTED_MAX && item.faults.length === 0) return []
    return [`${markOf(item)} ${describe(item, index).join('  ')}`, ...item.faults.map((fault) => `    ${fault}`)]
  })
  const noun = items.every((item) => item.type === 'header') ? 'header' : 'item'
  const faulty = items.filter((item) => item.faults.length > 0).length
  const endings = {
    pass: `${counted(items.length, noun)} verified`,
    fail: `${faulty} of ${counted(items.length, noun)} refused`,
    inconclusive: reason,
  }
  return [...lines, `${verdict}: ${endings[verdict]}`]
}

function markOf(item: QbftFinding): string {
  if (item.faults.length > 0) return '✗'
  return item.type === 'header' && item.doubt !== undefined ? '?' : '✓'
}

function describe(item: QbftFinding, index: number): string[] {
  if (item.type === 'header') {
    if (!item.facts) return [`block ${item.number}`]
    const { hash, round, coinbase, signers, quorum, vote } = item.facts
    if (item.number === 0) return ['block 0', hash, 'genesis']
    const seals = `${counted(signers.length, 'seal')}, quorum ${quorum ?? 'unknown'}`
    return [`block ${item.number}`, hash, `round ${round}`, `by ${shortHex(coinbase)}`, seals, ...describeVote(vote)]
  }
  if (!item.facts) return [`${item.type === 'message' ? item.kind : 'extraData'} (item ${index + 1})`]
  if (item.type === 'message') {
    const { kind, height, round, digest, author } = item.facts
    return [kind, `height ${height}`, `round ${round}`, `digest ${digest ?? 'none'}`, `author ${author}`]
  }
  const { validators, round, seals, vote } = item.facts
  const listed = `validators ${validators.join(', ') || 'none'}`
  return ['extraData', `round ${round}`, counted(seals.length, 'seal'), listed, ...describeVote(vote)]
}

function describeVote(vote: Vote | null | undefined): string[] {
  return vote ? [`votes to ${vote.action} ${vote.subject}`] : []
}
