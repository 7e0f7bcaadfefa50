const FAILURES_TO_OPEN = 3
const OPEN_MS = 2000
/** How much of an average each new sample makes up. */
const SAMPLE_WEIGHT = 0.3
/** A node that always fails counts as this much slower. */
const ERROR_PENALTY_MS = 1000
const LAG_PENALTY_MS = 50

/** What the gateway has seen of one node. */
export class Upstream {
  readonly name: string
  /** As it last said. Undefined until it has answered. */
  height?: number
  /** The highest block that it was seen to have, since it last fell back. */
  peak?: { height: number; hash: string }
  /** Into why it last fell back. */
  inquiry?: Promise<void>
  /** When the look at its head that is under way began. */
  lookingSinceMs?: number
  #latencyMs?: number
  #errorRate = 0
  #failures = 0
  #failedAtMs = 0

  constructor(name: string) {
    this.name = name
  }

  /** While its breaker is open it gets no calls. Only a look at its head can close it again. */
  get isOpen(): boolean {
    return this.#failures >= FAILURES_TO_OPEN
  }

  mayBeLookedAt(nowMs: number): boolean {
    return this.lookingSinceMs === undefined && (!this.isOpen || nowMs >= this.#failedAtMs + OPEN_MS)
  }

  succeeded(latencyMs: number): void {
    this.#latencyMs = averaged(this.#latencyMs ?? latencyMs, latencyMs)
    this.#errorRate = averaged(this.#errorRate, 0)
    this.#failures = 0
  }

  failed(nowMs: number): void {
    this.#errorRate = averaged(this.#errorRate, 1)
    this.#failures++
    this.#failedAtMs = nowMs
  }

  lagUnder(top: number): number {
    return top - (this.height ?? 0)
  }

  /** In milliseconds: the lower the better. A look that hangs counts for as long as it has. */
  score(top: number, nowMs: number): number {
    const latencyMs = Math.max(this.#latencyMs ?? 0, nowMs - (this.lookingSinceMs ?? nowMs))
    return latencyMs + ERROR_PENALTY_MS * this.#errorRate + LAG_PENALTY_MS * this.lagUnder(top)
  }
}

function averaged(average: number, sample: number): number {
  return average + SAMPLE_WEIGHT * (sample - average)
}
