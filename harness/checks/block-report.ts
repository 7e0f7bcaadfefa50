import { type Hex, shortHex } from '../../base/hex.ts'
import type { BlockId, EntryOf } from '../history/entries.ts'
import type { History } from '../history/history.ts'
import type { Findings } from './check.ts'

/** A block as one node served it. */
export interface Sighting {
  node: string
  number: number
  hash: Hex
  atMs: number
}

export function sightingOf({ node, block, atMs }: EntryOf<'block'>): Sighting {
  return { node, number: Number(block.number), hash: block.hash, atMs }
}

/** Each fault is a phrase that follows "v2's block 41 (0x3fa1…9c)". One violation holds them all, and the trace. */
export function reportFaults(
  findings: Findings,
  { node, number, hash, atMs }: Sighting,
  faults: string[],
  trace: string[] = [],
): void {
  const [first, ...others] = faults
  if (first === undefined) return
  const lines = [...trace, ...others.map((fault) => `it also ${fault}`)]
  const details = lines.length > 0 ? lines : undefined
  findings.violation(`${node}'s ${named({ number, hash })} ${first}`, { node, block: number, atMs, details })
}

/**
 * A part of a block is also absent when its node went down while it was asked, which is nobody's fault. This gives
 * the refusal, if the node did refuse a question of this kind about that block.
 */
export function refusalOf(history: History, { node, number }: Sighting, methods: RegExp): string | undefined {
  const refusal = history
    .all('unanswered')
    .find((entry) => entry.node === node && (entry.number ?? number) === number && methods.test(entry.method))
  return refusal && `${node} did not answer ${refusal.method} for block ${number}: ${refusal.reason}`
}

export function named({ number, hash }: BlockId): string {
  return `block ${number} (${shortHex(hash)})`
}
