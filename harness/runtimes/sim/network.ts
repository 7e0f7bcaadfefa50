import type { Hex } from '../../../base/hex.ts'
import type { Random } from '../../../base/random.ts'
import type { Network } from '../../../nodes/client/host/host.ts'
import type { LinkFault } from '../../history/faults.ts'
import { Connection, type Endpoint } from './connection.ts'
import type { SimProcess } from './process.ts'
import type { Scheduler } from './scheduler.ts'

const DIAL_US = { min: 2000, max: 50_000 }
const REDIAL_US = { min: 100_000, max: 1_000_000 }
/** How long a connection outlives the silence of one side. */
const KEEP_ALIVE_US = { min: 10_000_000, max: 20_000_000 }
const RESET_CHANCE_AT_HEAL = 0.25
const HEALTHY: LinkFault = {}

interface Pair {
  a: string
  b: string
  random: Random
  connection?: Connection
  cancelDial?: () => void
  cancelKeepAlive?: () => void
}

/** Keeps a connection between every two running peers whose link allows one. */
export class SimNetwork {
  readonly #scheduler: Scheduler
  readonly #random: Random
  readonly #pairsByNode = new Map<string, Pair[]>()
  readonly #endpoints = new Map<string, Endpoint>()
  readonly #faults = new Map<string, Map<string, LinkFault>>()

  constructor(scheduler: Scheduler, random: Random) {
    this.#scheduler = scheduler
    this.#random = random
  }

  add(name: string, isPeer: (other: string) => boolean = () => true): void {
    const own: Pair[] = []
    for (const [other, pairs] of this.#pairsByNode) {
      if (!isPeer(other)) continue
      const pair = { a: other, b: name, random: this.#random.fork(`${other} ${name}`) }
      pairs.push(pair)
      own.push(pair)
    }
    this.#pairsByNode.set(name, own)
    this.#faults.set(name, new Map())
  }

  /** The network as one process sees it. */
  attach(id: Hex, process: SimProcess, isTrusted: Network['isTrusted'] = () => true): Network {
    return {
      id,
      isTrusted,
      knownPeerCount: () => this.#pairsOf(process.name).length,
      open: (handlers) => {
        if (process.state === 'ended') return
        this.#endpoints.set(process.name, { id, process, handlers })
        for (const pair of this.#pairsOf(process.name)) this.#tend(pair, DIAL_US)
      },
    }
  }

  /** To be called when a process has paused, resumed or ended. */
  processChanged(process: SimProcess): void {
    if (process.state === 'ended') this.#endpoints.delete(process.name)
    for (const pair of this.#pairsOf(process.name)) {
      if (process.state === 'ended') pair.connection?.processEnded(process)
      this.#tend(pair, REDIAL_US)
    }
  }

  setFault(from: string, to: string, fault: LinkFault): void {
    const healed = this.#fault(from, to).cut && !fault.cut
    this.#faults.get(from)?.set(to, fault)
    const pair = this.#pair(from, to)
    if (!pair) return
    if (healed && pair.connection?.hasWaitingData() && pair.random.chance(RESET_CHANCE_AT_HEAL)) pair.connection.reset()
    pair.connection?.retransmit()
    this.#tend(pair, REDIAL_US)
  }

  reset(a: string, b: string): void {
    this.#pair(a, b)?.connection?.reset()
  }

  /** Starts or cancels the pair's one timer: a dial where a connection could be, a reset where one has gone silent. */
  #tend(pair: Pair, dialUs: { min: number; max: number }): void {
    const ends = this.#reachableEnds(pair)
    if (ends || !pair.connection) {
      pair.cancelKeepAlive?.()
      pair.cancelKeepAlive = undefined
    } else {
      const delayUs = pair.random.integer(KEEP_ALIVE_US.min, KEEP_ALIVE_US.max)
      pair.cancelKeepAlive ??= this.#scheduler.after(delayUs, `reset ${pair.a} ${pair.b}`, () =>
        pair.connection?.reset(),
      )
    }
    if (!ends || pair.connection) {
      pair.cancelDial?.()
      pair.cancelDial = undefined
    } else {
      const delayUs = pair.random.integer(dialUs.min, dialUs.max)
      pair.cancelDial ??= this.#scheduler.after(delayUs, `dial ${pair.a} ${pair.b}`, () => this.#connect(pair, ends))
    }
  }

  #connect(pair: Pair, [a, b]: [Endpoint, Endpoint]): void {
    pair.cancelDial = undefined
    pair.connection = new Connection(a, b, {
      scheduler: this.#scheduler,
      random: pair.random,
      fault: (from, to) => this.#fault(from, to),
      closed: () => {
        pair.connection = undefined
        this.#tend(pair, REDIAL_US)
      },
    })
  }

  #reachableEnds({ a, b }: Pair): [Endpoint, Endpoint] | undefined {
    const first = this.#endpoints.get(a)
    const second = this.#endpoints.get(b)
    if (first?.process.state !== 'running' || second?.process.state !== 'running') return undefined
    return this.#fault(a, b).cut || this.#fault(b, a).cut ? undefined : [first, second]
  }

  #fault(from: string, to: string): LinkFault {
    return this.#faults.get(from)?.get(to) ?? HEALTHY
  }

  #pair(one: string, other: string): Pair | undefined {
    return this.#pairsOf(one).find(({ a, b }) => a === other || b === other)
  }

  #pairsOf(name: string): Pair[] {
    return this.#pairsByNode.get(name) ?? []
  }
}
