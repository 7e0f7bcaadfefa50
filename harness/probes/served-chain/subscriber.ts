import { z } from 'zod'
import type { Heads, LogRun } from '../../history/served-facts.ts'
import { logRuns } from './answers.ts'
import type { Life } from './life.ts'

/** How long a client may take to tell its filters of a head that it already serves. */
const DELIVERY_MS = 200
const AUDITS_MAX = 5

/** A filter of all logs on one life of a node, and the record of all that it is told. */
export class Subscriber {
  readonly #life: Life
  #filter?: string
  /** Polls take turns, so that they are recorded in the order in which they were answered. */
  #turn: Promise<unknown> = Promise.resolve()
  #isPollWaiting = false
  #isAuditWaiting = false

  constructor(life: Life) {
    this.#life = life
  }

  /** Makes the filter, if there is none. */
  async poll(): Promise<void> {
    if (this.#isPollWaiting) return
    this.#isPollWaiting = true
    await this.#inTurn(async () => {
      this.#isPollWaiting = false
      await this.#life.attempt(() => this.#withFilter(async (filter) => this.#record(await this.#changes(filter))))
    })
  }

  /** A poll after which the subscriber must be level with the node. */
  async audit(isLast?: true): Promise<void> {
    if (this.#isAuditWaiting && !isLast) return
    this.#isAuditWaiting = true
    await this.#inTurn(async () => {
      this.#isAuditWaiting = false
      for (let count = 0; count < AUDITS_MAX && !this.#life.isOver; count++) {
        const heads = await this.#life.attempt(() => this.#withFilter((filter) => this.#auditOnce(filter, isLast)))
        if (heads && !(await this.#life.hasRaced(heads))) return
      }
    })
  }

  async #auditOnce(filter: string, isLast?: true): Promise<Heads> {
    const { heads, result } = await this.#life.withHeads(async () => {
      await this.#life.net.sleep(DELIVERY_MS)
      return this.#changes(filter)
    })
    this.#record(result, { heads, isLast })
    return heads
  }

  /** Work that fails may have used up messages that were never recorded, so the filter is given up then. */
  async #withFilter<Result>(work: (filter: string) => Promise<Result>): Promise<Result> {
    const filter = this.#filter ?? (await this.#install())
    this.#filter = undefined
    const result = await work(filter)
    this.#filter = filter
    return result
  }

  async #install(): Promise<string> {
    const life = this.#life
    const filter = await life.ask(z.string(), 'eth_newFilter', {})
    // A client may also tell of a block just before it serves it as its head.
    await life.net.sleep(DELIVERY_MS)
    life.record({ type: 'log-filter', node: life.node, head: await life.head() })
    return filter
  }

  #changes(filter: string): Promise<LogRun[]> {
    return this.#life.ask(logRuns, 'eth_getFilterChanges', filter)
  }

  #record(changes: LogRun[], audit?: { heads: Heads; isLast?: true }): void {
    if (changes.length > 0 || audit)
      this.#life.record({ type: 'log-changes', node: this.#life.node, changes, ...audit })
  }

  #inTurn(work: () => Promise<void>): Promise<void> {
    const done = this.#turn.then(work)
    this.#turn = done.catch(() => undefined)
    return done
  }
}
