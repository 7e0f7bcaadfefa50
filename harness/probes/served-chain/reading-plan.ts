import type { Life } from './life.ts'
import type { Span } from './questions.ts'
import { readSpans } from './reading.ts'

const LAST_READING_BLOCKS = 16
const AT_THE_END = Number.POSITIVE_INFINITY

/** The spans that one node is still to be asked about, through all its lives. */
export class ReadingPlan {
  /** Each is due once the node's chain is that high. */
  #waiting: { span: Span; dueHeight: number }[] = []
  #reading?: Promise<void>

  /** At once, for what lingers above the head, and again when the chain has grown over it, for what is not replaced. */
  add(span: Span): void {
    this.#waiting.push({ span, dueHeight: 0 }, { span, dueHeight: span.to })
  }

  /** Adds nothing while it is under way. */
  readDue(life: Life): Promise<void> {
    this.#reading ??= this.#readWhileDue(life).finally(() => {
      this.#reading = undefined
    })
    return this.#reading
  }

  async finish(life: Life): Promise<void> {
    await this.#reading
    const height = life.net.heightOf(life.node)
    const newest = { from: Math.max(1, height - LAST_READING_BLOCKS + 1), to: height }
    await readSpans(life, [...this.#take(AT_THE_END), newest], true)
  }

  async #readWhileDue(life: Life): Promise<void> {
    const { net, node } = life
    while (!life.isOver && net.running().includes(node)) {
      const spans = this.#take(net.heightOf(node))
      if (spans.length === 0) return
      if (await readSpans(life, spans)) continue
      // One that fails though the node is running would fail again at every block.
      const dueHeight = life.isOver || !net.running().includes(node) ? 0 : AT_THE_END
      this.#waiting.push(...spans.map((span) => ({ span, dueHeight })))
    }
  }

  #take(height: number): Span[] {
    const due = this.#waiting.filter(({ dueHeight }) => dueHeight <= height)
    this.#waiting = this.#waiting.filter(({ dueHeight }) => dueHeight > height)
    return [...new Set(due.map(({ span }) => span))]
  }
}
