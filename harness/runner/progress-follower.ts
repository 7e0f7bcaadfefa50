import type { Progress } from '../../reports/terminal/live-progress.ts'
import type { Entry } from '../history/entries.ts'

/** How far a run has got, by its entries so far. */
export class ProgressFollower {
  readonly #onChange?: (progress: Progress) => void
  #step = 'starting'
  #height = 0

  constructor(onChange?: (progress: Progress) => void) {
    this.#onChange = onChange
  }

  at(atMs: number): Progress {
    return { step: this.#step, height: this.#height, atMs }
  }

  add(entry: Entry): void {
    if (entry.type === 'step' && entry.phase === 'began') this.#step = entry.text
    else if (entry.type === 'settle') this.#step = 'settling'
    else if (entry.type === 'block') this.#height = Math.max(this.#height, Number(entry.block.number))
    else if (entry.type !== 'run') return
    this.#onChange?.(this.at(entry.atMs))
  }
}
