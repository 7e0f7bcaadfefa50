import { InputError, messageOf } from '../../base/errors.ts'
import { factsOf } from '../../nodes/adapters/known-clients.ts'
import type { LifecycleChange } from '../history/entries.ts'
import type { DiskFault, ResourceLimits } from '../history/faults.ts'
import { originalOf } from '../network/keys.ts'
import type { NodePlan } from '../network/plan.ts'
import { arePeers } from '../network/topology.ts'
import type { Cluster, Hosts } from '../runtimes/runtime.ts'
import type { Journal } from './journal.ts'

export interface NodeState {
  readonly plan: NodePlan
  status: 'up' | 'paused' | 'stopped' | 'crashed' | 'died' | 'wiped' | 'left'
  /** How often it has been started. */
  life: number
  skewMs: number
  diskFault: DiskFault | null
  limits: ResourceLimits
}

export function isDown({ status }: NodeState): boolean {
  return status !== 'up' && status !== 'paused'
}

/**
 * The nodes of a devnet, and what is done to them. Each change is recorded. One that is already so, such as the crash
 * of a stopped node, does nothing; changes to one node take turns.
 */
export class Nodes {
  readonly #cluster: Cluster
  readonly #journal: Journal
  readonly #states = new Map<string, NodeState>()
  readonly #turns = new Map<string, Promise<unknown>>()
  /** Up, but not yet ready for calls. */
  readonly #starting = new Set<string>()

  constructor(cluster: Cluster, journal: Journal) {
    this.#cluster = cluster
    this.#journal = journal
  }

  get hosts(): Hosts | undefined {
    return this.#cluster.hosts
  }

  get(name: string): NodeState {
    const state = this.#states.get(name)
    if (!state) throw new InputError(`${name} has not joined the network yet`)
    return state
  }

  /** In the order in which they joined. */
  names(test: (state: NodeState) => boolean = () => true): string[] {
    return [...this.#states.values()].filter(test).map(({ plan }) => plan.name)
  }

  running(): string[] {
    return this.names(({ status, plan }) => status === 'up' && !this.#starting.has(plan.name))
  }

  async add(plan: NodePlan): Promise<void> {
    if (this.#states.has(plan.name)) throw new InputError(`there already is a node named ${plan.name}`)
    const apartFrom = this.names((other) => !arePeers(plan, other.plan))
    this.#states.set(plan.name, { plan, status: 'stopped', life: 0, skewMs: 0, diskFault: null, limits: {} })
    const address = plan.role === 'validator' ? plan.key.address : undefined
    this.#journal.record({
      type: 'node',
      node: plan.name,
      address,
      twinOf: originalOf(plan.name),
      client: factsOf(plan.client),
      isPublic: plan.role === 'public' || undefined,
      retention: plan.retention,
      relaysVotes: plan.relaysVotes,
      origin: plan.origin && {
        kind: plan.origin.kind,
        number: plan.origin.number,
        prunedBelow: plan.origin.prunedBelow,
      },
      apartFrom: apartFrom.length > 0 ? apartFrom : undefined,
    })
    await this.#cluster.add(plan)
  }

  /** A node that is up is stopped first. */
  restart(name: string): Promise<void> {
    return this.#inTurn(name, async (state) => {
      await this.#stop(state)
      state.life++
      this.#starting.add(name)
      this.#change(state, 'up', 'started')
      try {
        await this.#cluster.start(name)
      } catch (error) {
        if (state.status === 'up') this.#change(state, 'died', 'died', messageOf(error))
        throw error
      } finally {
        this.#starting.delete(name)
      }
      if (state.status === 'up')
        this.#journal.record({
          type: 'ready',
          node: name,
          clients: this.#cluster.clientsOf(name),
          host: this.hosts?.of(name),
        })
    })
  }

  /** For the undoing of a fault that can crash a node by itself. */
  async restartCrashed(): Promise<void> {
    await Promise.all(this.names(({ status }) => status === 'crashed').map((name) => this.restart(name)))
  }

  stop(name: string): Promise<void> {
    return this.#inTurn(name, (state) => this.#stop(state))
  }

  /** Stops it, and keeps it out of the groups and of the restarts that end a run. */
  retire(name: string): Promise<void> {
    return this.#inTurn(name, async (state) => {
      await this.#stop(state)
      state.status = 'left'
    })
  }

  crash(name: string): Promise<void> {
    return this.#inTurn(name, async (state) => {
      if (isDown(state)) return
      this.#change(state, 'crashed', 'crashed')
      await this.#cluster.crash(name)
    })
  }

  wipe(name: string): Promise<void> {
    return this.#inTurn(name, async (state) => {
      await this.#stop(state)
      await this.#cluster.wipe(name)
      this.#change(state, state.status === 'left' ? 'left' : 'wiped', 'wiped')
    })
  }

  pause(name: string): Promise<void> {
    return this.#inTurn(name, async (state) => {
      if (state.status !== 'up') return
      this.#change(state, 'paused', 'paused')
      await this.#cluster.pause(name)
    })
  }

  resume(name: string): Promise<void> {
    return this.#inTurn(name, (state) => this.#resume(state))
  }

  async setClockSkew(name: string, skewMs: number): Promise<void> {
    const state = this.get(name)
    if (state.skewMs === skewMs) return
    state.skewMs = skewMs
    this.#journal.record({ type: 'clock-skew', node: name, skewMs })
    await this.#cluster.setClockSkew(name, skewMs)
  }

  async setDiskFault(name: string, fault: DiskFault | null): Promise<void> {
    const state = this.get(name)
    if (!state.diskFault && !fault) return
    state.diskFault = fault
    this.#journal.record({ type: 'disk', node: name, fault })
    await this.#cluster.setDiskFault(name, fault)
  }

  async setLimits(name: string, limits: ResourceLimits): Promise<void> {
    const state = this.get(name)
    if (JSON.stringify(state.limits) === JSON.stringify(limits)) return
    state.limits = limits
    this.#journal.record({ type: 'limits', node: name, limits })
    await this.#cluster.setLimits(name, limits)
  }

  /** Notes that a node ended by itself. A disk fault that crashes a node is used up by that. */
  exited(name: string, { planned, reason }: { planned: boolean; reason: string }): void {
    const state = this.get(name)
    const change = planned ? 'crashed' : 'died'
    this.#change(state, change, change, reason)
    if (!planned || state.diskFault?.kind !== 'crash') return
    state.diskFault = null
    this.#journal.record({ type: 'disk', node: name, fault: null })
  }

  async #stop(state: NodeState): Promise<void> {
    if (isDown(state)) return
    await this.#resume(state)
    this.#change(state, 'stopped', 'stopped')
    await this.#cluster.stop(state.plan.name)
  }

  async #resume(state: NodeState): Promise<void> {
    if (state.status !== 'paused') return
    await this.#cluster.resume(state.plan.name)
    if (state.status === 'paused') this.#change(state, 'up', 'resumed')
  }

  #change(state: NodeState, status: NodeState['status'], change: LifecycleChange, reason?: string): void {
    state.status = status
    this.#journal.record({ type: 'lifecycle', node: state.plan.name, change, reason })
  }

  #inTurn(name: string, work: (state: NodeState) => Promise<void>): Promise<void> {
    const state = this.get(name)
    const done = (this.#turns.get(name) ?? Promise.resolve()).then(() => work(state))
    this.#turns.set(
      name,
      done.catch(() => undefined),
    )
    return done
  }
}
