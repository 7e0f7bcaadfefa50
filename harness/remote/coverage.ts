import type { Problem } from '../../reports/report.ts'
import type { Entry } from '../history/entries.ts'

/** What was asked for and could not be read. It keeps a run from passing on what it has not seen. */
export class Coverage {
  readonly #silences = new Map<string, string>()
  readonly #holes = new Map<string, string>()
  /** By endpoint, the last block of those that it has pruned. */
  readonly #pruned = new Map<string, number>()
  #lowestRead = Number.POSITIVE_INFINITY
  highestRead = -1
  transactions = 0

  see(entry: Entry): void {
    if (entry.type === 'silent') this.#silences.set(entry.node, entry.reason)
    if (entry.type === 'tip') this.#silences.delete(entry.node)
    if (entry.type === 'unserved' && entry.isPruned) this.#pruned.set(entry.node, entry.to)
    if (entry.type === 'unserved' && !entry.isPruned && !this.#holes.has(entry.node))
      this.#holes.set(entry.node, `did not serve block ${entry.from}, which is below its head: ${entry.reason}`)
    if (entry.type !== 'copy') return
    if (entry.number > this.highestRead) this.transactions += entry.block.transactions.length
    if (entry.number > 0) this.#lowestRead = Math.min(this.#lowestRead, entry.number)
    this.highestRead = Math.max(this.highestRead, entry.number)
  }

  /** `from` and `to` are those that the user named. */
  problems({ from, to }: { from?: number; to?: number }): Problem[] {
    const lowest = Math.min(this.#lowestRead, this.highestRead + 1)
    const messages = [
      ...[...this.#silences].map(([node, reason]) => `${node} does not answer: ${reason}`),
      ...[...this.#holes].map(([node, fault]) => `${node} ${fault}`),
      ...(from !== undefined && this.#pruned.size > 0 && lowest > Math.max(1, from)
        ? [
            `no endpoint holds the blocks below ${Math.max(lowest, Math.min(...this.#pruned.values()) + 1)} any more: begin there with --from`,
          ]
        : []),
      ...(this.highestRead < 1 && this.#pruned.size > 0 ? ['no endpoint holds any block of the range'] : []),
      ...(to !== undefined && this.highestRead < to ? [`the check ended before block ${to} was read`] : []),
    ]
    return messages.map((message) => ({ verdict: 'inconclusive', message }))
  }
}
