import type { Hex } from '../../../base/hex.ts'
import type { BlockId } from '../../history/entries.ts'
import type { History } from '../../history/history.ts'
import { ServedBranch } from '../../history/served-branch.ts'
import type { LogRun, ServedLog } from '../../history/served-facts.ts'
import { named } from '../block-report.ts'
import { logsDifference, type RecordedLogs } from './recorded-logs.ts'

/** A phrase that can follow "a subscriber to v2's logs". */
type Fault = { block: number; phrase: string } | undefined

/** What a subscriber holds who applies each added and each removed log of one filter. */
export class LogFollower {
  readonly #history: History
  readonly #recorded: RecordedLogs
  /** The chain when the filter was made: no log of it is owed. */
  readonly #start: ServedBranch
  readonly #held = new Map<Hex, LogRun>()
  /** The blocks in the order in which their logs came. One that has lost them all is dropped once it is last. */
  readonly #order: Hex[] = []
  #isFirstPoll = true

  constructor(history: History, recorded: RecordedLogs, start: BlockId) {
    this.#history = history
    this.#recorded = recorded
    this.#start = new ServedBranch(history, start)
  }

  /** One poll's messages. These rules are of their order alone, so they hold whatever the head does meanwhile. */
  apply(runs: readonly LogRun[]): Fault {
    // The start is read a moment after the filter is made. A branch that the node left in between shows as logs that
    // the first poll brings and takes back, and how much of it is older than the filter cannot be known.
    const takenBack = new Set(this.#isFirstPoll ? runs.flatMap((run) => (run.isRemoved ? run.block.hash : [])) : [])
    this.#isFirstPoll = false
    const mayPrecedeStart = (block: BlockId) =>
      takenBack.has(block.hash) && this.#history.descendsFrom(block, this.#start.head) !== true
    return runs.map((run) => this.#applyRun(run, mayPrecedeStart(run.block))).find(Boolean)
  }

  #applyRun({ block, isRemoved, logs }: LogRun, mayPrecedeStart: boolean): Fault {
    const held = this.#held.get(block.hash)
    if (isRemoved) {
      const removed = new Set(logs.map(String))
      if (held) held.logs = held.logs.filter((log) => !removed.has(String(log)))
      if (held?.logs.length === 0) this.#held.delete(block.hash)
      return undefined
    }
    const newest = this.#newest()
    if (held) held.logs = held.logs.concat(logs)
    else {
      this.#held.set(block.hash, { block, logs })
      this.#order.push(block.hash)
    }
    if (!held && newest && this.#history.descendsFrom(block, newest) === false) {
      const phrase = `got logs of ${named(block)} before those of ${named(newest)}, which it does not follow, were removed`
      return { block: newest.number, phrase }
    }
    return held || mayPrecedeStart
      ? undefined
      : this.#faultIn(new ServedBranch(this.#history, block), newest?.number ?? 1, block.number - 1)
  }

  /** When it has been told all that happened before it was polled. */
  compare(branch: ServedBranch): Fault {
    for (const { block, logs } of this.#held.values())
      if (branch.holds(block) === false)
        return { block: block.number, phrase: `was never told that ${count(logs)} of ${named(block)} left the chain` }
    return this.#faultIn(branch, 1, branch.owedHeight)
  }

  #newest(): BlockId | undefined {
    for (let hash = this.#order.at(-1); hash; hash = this.#order.at(-1)) {
      const run = this.#held.get(hash)
      if (run) return run.block
      this.#order.pop()
    }
    return undefined
  }

  #faultIn(branch: ServedBranch, from: number, to: number): Fault {
    for (let number = to; number >= from; number--) {
      const hash = branch.hashAt(number)
      if (!hash || this.#start.holds({ number, hash }) !== false) return undefined
      const held = this.#held.get(hash)
      const difference = logsDifference({ number, hash }, held ? [held] : [], this.#recorded.of(hash))
      if (difference) return { block: number, phrase: `is left with ${difference}` }
    }
    return undefined
  }
}

function count({ length }: ServedLog[]): string {
  return length === 1 ? 'one log' : `${length} logs`
}
