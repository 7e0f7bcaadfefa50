import { randomBytes } from 'node:crypto'
import type { BeaconConfig } from '../../../base/beacon.ts'
import { beaconAdapter } from '../../../nodes/adapters/beacon.ts'
import type { NodePlan } from '../../network/plan.ts'
import { serverOf } from '../rpc-routes.ts'
import type { ClusterListener } from '../runtime.ts'
import type { Backend, Place } from './backend.ts'
import { LiveNode, type Surroundings } from './node.ts'

export type ProgramKind = 'client' | 'beacon'

/** One node of the network: a client, and under proof of stake the beacon node that lives and ends with it. */
export class Member {
  readonly plan: NodePlan
  readonly client: LiveNode
  readonly programs: ReadonlyMap<ProgramKind, LiveNode>
  versions: string[] = []
  readonly #listener: ClusterListener
  #starting: Promise<unknown> = Promise.resolve()
  /** Set from when one program has ended by itself. It resolves once the other has been killed. */
  #ending?: Promise<unknown>

  static async place(plan: NodePlan, backend: Backend, around: Surroundings, config?: BeaconConfig): Promise<Member> {
    const place = await backend.place(plan)
    const beacon = config && {
      config,
      place: await backend.place({ ...plan, name: `${plan.name}.beacon` }, { beside: place }),
    }
    return new Member(plan, place, around, beacon)
  }

  private constructor(
    plan: NodePlan,
    place: Place,
    around: Surroundings,
    beacon?: { config: BeaconConfig; place: Place },
  ) {
    this.plan = plan
    this.#listener = around.listener
    const jwtSecret = randomBytes(32)
    const aroundOf = (prefix: string) => {
      const exit: ClusterListener['exit'] = (_node, { planned, reason }) =>
        this.#exited({ planned, reason: prefix + reason })
      return { ...around, jwtSecret, listener: { ...around.listener, exit } }
    }
    this.client = new LiveNode(beacon ? { ...plan, role: 'follower' } : plan, place, aroundOf(''))
    const programs = new Map<ProgramKind, LiveNode>([['client', this.client]])
    this.programs = programs
    if (!beacon) return
    const adapter = beaconAdapter(beacon.config, `http://${place.peerAddress.host}:${place.site.ports.authrpc}`)
    programs.set('beacon', new LiveNode(plan, beacon.place, { ...aroundOf('its beacon node: '), adapter }))
  }

  async start(peersOf: (kind: ProgramKind) => Promise<string[]>): Promise<void> {
    await this.#ending
    this.#ending = undefined
    const starts = Promise.allSettled([...this.programs].map(async ([kind, each]) => each.start(await peersOf(kind))))
    this.#starting = starts
    for (const result of await starts) if (result.status === 'rejected') throw result.reason
    const version = await this.rpc('web3_clientVersion', []).catch(() => undefined)
    if (typeof version === 'string') this.versions = [version]
  }

  /** The beacon node first, so that it does not take the end of its client for a fault. */
  async stop(): Promise<void> {
    for (const each of [...this.programs.values()].reverse()) await each.stop()
  }

  async each(act: (program: LiveNode) => Promise<void>): Promise<void> {
    await this.#ending
    await Promise.all([...this.programs.values()].map(act))
  }

  async rpc(method: string, params: readonly unknown[]): Promise<unknown> {
    const server = serverOf(method)
    if (server === 'beacon') return (this.programs.get('beacon') ?? this.client).rpc('http', method, params)
    return this.client.rpc(server, method, params)
  }

  #exited(exit: { planned: boolean; reason: string }): void {
    if (this.#ending) return
    // What cannot be killed now shows when the node is started again, or the cluster closed.
    this.#ending = this.#starting.then(() =>
      Promise.allSettled([...this.programs.values()].map((each) => each.crash())),
    )
    this.#listener.exit(this.plan.name, exit)
  }
}
