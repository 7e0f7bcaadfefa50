import type { LinkFault } from '../history/faults.ts'
import type { Cluster } from '../runtimes/runtime.ts'
import type { Journal } from './journal.ts'

/** What one step does to a link, given what earlier steps made of it. */
type LinkRule = (from: string, to: string, fault: LinkFault) => LinkFault

/** The link faults in force. They are kept as rules, so that they also hold for a node that joins later. */
export class Links {
  readonly #cluster: Cluster
  readonly #journal: Journal
  readonly #nodes: string[] = []
  readonly #faults = new Map<string, LinkFault>()
  #rules: { step: string; rule: LinkRule }[] = []

  constructor(cluster: Cluster, journal: Journal) {
    this.#cluster = cluster
    this.#journal = journal
  }

  addNode(node: string): Promise<void> {
    this.#nodes.push(node)
    return this.#apply()
  }

  /** With `replaces`, the rules of that step end at the same instant. */
  add(step: string, rule: LinkRule, { replaces }: { replaces?: string } = {}): Promise<void> {
    this.#rules = [...this.#rules.filter((earlier) => earlier.step !== replaces), { step, rule }]
    return this.#apply()
  }

  /** Ends the rules of one kind of step, or all. */
  remove(step?: string): Promise<void> {
    this.#rules = step ? this.#rules.filter((rule) => rule.step !== step) : []
    return this.#apply()
  }

  /** A connection has two directions, so choosing either breaks it. */
  async reset(isChosen: (from: string, to: string) => boolean): Promise<void> {
    const pairs = this.#nodes.flatMap((from, index) => this.#nodes.slice(index + 1).map((to) => ({ from, to })))
    const chosen = pairs.filter(({ from, to }) => isChosen(from, to) || isChosen(to, from))
    for (const pair of chosen) this.#journal.record({ type: 'reset', ...pair })
    await Promise.all(chosen.map(({ from, to }) => this.#cluster.resetLink(from, to)))
  }

  isCut(a: string, b: string): boolean {
    return Boolean(this.#faults.get(`${a} ${b}`)?.cut || this.#faults.get(`${b} ${a}`)?.cut)
  }

  latencyMsMax(): number {
    const latencies = [...this.#faults.values()].map(({ latency }) =>
      latency ? latency.delayMs + latency.jitterMs : 0,
    )
    return latencies.reduce((a, b) => Math.max(a, b), 0)
  }

  async #apply(): Promise<void> {
    const changes: Promise<void>[] = []
    for (const from of this.#nodes)
      for (const to of this.#nodes) {
        if (from === to) continue
        const fault = this.#rules.reduce<LinkFault>((soFar, { rule }) => rule(from, to, soFar), {})
        const link = `${from} ${to}`
        if (JSON.stringify(fault) === JSON.stringify(this.#faults.get(link) ?? {})) continue
        this.#faults.set(link, fault)
        this.#journal.record({ type: 'link', from, to, fault })
        changes.push(this.#cluster.setLink(from, to, fault))
      }
    await Promise.all(changes)
  }
}
