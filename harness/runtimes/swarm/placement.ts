import type { Seat } from '../docker/place.ts'
import type { Hosts } from '../runtime.ts'
import type { ReachedHost } from './fleet.ts'

/** Deals nodes to the hosts in turn, so that a scenario which loses one loses the same nodes in each run. */
export class Placement implements Hosts {
  readonly #all: readonly ReachedHost[]
  readonly #abandoned = new Set<string>()
  readonly #hostOf = new Map<string, ReachedHost>()
  #turn = 0

  constructor(hosts: readonly ReachedHost[]) {
    this.#all = hosts
  }

  /** `holder` is the host that has the node's data from an earlier launch. */
  seat(node: string, holder?: ReachedHost): Seat {
    if (!this.#hostOf.has(node)) {
      const next = this.#next()
      this.#hostOf.set(node, holder ?? next)
    }
    const host = () => this.hostOf(node)
    return {
      get stage() {
        return host().stage
      },
    }
  }

  hostOf(node: string): ReachedHost {
    const host = this.#hostOf.get(node)
    if (!host) throw new Error(`${node} has no host`)
    return host
  }

  of(node: string): string {
    return this.hostOf(node).name
  }

  count(): number {
    return this.#usable().length
  }

  abandon(name: string): void {
    this.#abandoned.add(name)
    for (const [node, host] of this.#hostOf) if (host.name === name) this.#hostOf.set(node, this.#next())
  }

  #usable(): ReachedHost[] {
    return this.#all.filter(({ name }) => !this.#abandoned.has(name))
  }

  #next(): ReachedHost {
    const usable = this.#usable()
    const host = usable[this.#turn++ % usable.length]
    if (!host) throw new Error('the swarm has no host')
    return host
  }
}
