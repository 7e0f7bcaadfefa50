import type { Entry } from '../history/entries.ts'

interface Head {
  number: number
  /** When it was first seen there, or came back from a silence. */
  sinceMs: number
  seenMs: number
  hasMoved: boolean
  silence?: string
}

/** Where each endpoint's head stands, and for how long it has. */
export class Heads {
  readonly all = new Map<string, Head>()

  see(entry: Entry): void {
    if (entry.type !== 'tip' && entry.type !== 'silent') return
    const { node, atMs } = entry
    const before = this.all.get(node) ?? { number: -1, sinceMs: atMs, seenMs: atMs, hasMoved: false }
    if (entry.type === 'silent') return void this.all.set(node, { ...before, silence: entry.reason })
    const isHigher = entry.head.number > before.number
    this.all.set(node, {
      number: Math.max(before.number, entry.head.number),
      sinceMs: isHigher || before.silence ? atMs : before.sinceMs,
      seenMs: atMs,
      hasMoved: before.hasMoved || (isHigher && before.number >= 0),
    })
  }

  /** Whether each that answers has moved, or has had its time. */
  areKnown(patienceMs: number): boolean {
    return [...this.all.values()].every(
      ({ hasMoved, sinceMs, seenMs, silence }) => silence || hasMoved || seenMs - sinceMs > patienceMs,
    )
  }
}
