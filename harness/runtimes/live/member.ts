import { randomBytes } from 'node:crypto'
import type { BeaconConfig } from '../../../base/beacon.ts'
import { messageOf } from '../../../base/errors.ts'
import type { Adapter } from '../../../nodes/adapters/adapter.ts'
import { beaconAdapter } from '../../../nodes/adapters/beacon.ts'
import { adapterOf } from '../../../nodes/adapters/client-adapter.ts'
import { knownClientOf, lacks } from '../../../nodes/adapters/known-clients.ts'
import type { Knock } from '../../history/operation-facts.ts'
import type { RpcHeader } from '../../history/rpc-objects.ts'
import type { NodePlan } from '../../network/plan.ts'
import { knockAt } from '../../probes/exposure/knock.ts'
import { unreachable } from '../no-answer.ts'
import { serverOf } from '../rpc-routes.ts'
import type { ClusterListener } from '../runtime.ts'
import type { Backend, Place } from './backend.ts'
import type { LodestarMesh } from './lodestar-mesh.ts'
import { LiveNode, type Surroundings } from './node.ts'
import { askRest } from './rest.ts'

export type ProgramKind = 'client' | 'beacon'

/** Under proof of stake. With a mesh, the beacon nodes are Lodestar. */
interface Beacons {
  config?: BeaconConfig
  mesh?: LodestarMesh
}

/** One node of the network: a client, and under proof of stake the beacon node that lives and ends with it. */
export class Member {
  readonly plan: NodePlan
  readonly client: LiveNode
  readonly programs: ReadonlyMap<ProgramKind, LiveNode>
  versions: string[] = []
  readonly #listener: ClusterListener
  readonly #mesh?: LodestarMesh
  readonly #jwtSecret = randomBytes(32)
  readonly #callsUnderWay = new Set<Promise<unknown>>()
  #starting: Promise<unknown> = Promise.resolve()
  /** Set from when one program has ended by itself. It resolves once the other has been killed. */
  #ending?: Promise<unknown>

  static async place(plan: NodePlan, backend: Backend, around: Surroundings, beacons: Beacons): Promise<Member> {
    const { name: node, client } = plan
    const adapter = client ? adapterOf(client, around.adapter) : around.adapter
    const place = await backend.place({ node, program: node }, { source: client && adapter })
    const engineUrl = `http://${place.peerAddress.host}:${place.site.ports.authrpc}`
    const { config, mesh } = client && knownClientOf(client)?.alone ? {} : beacons
    if (!config) return new Member(plan, place, { ...around, adapter })
    const real = mesh?.adapterFor(node, engineUrl)
    const beside = await backend.place({ node, program: `${node}.beacon` }, { beside: place, source: real })
    return new Member(
      plan,
      place,
      { ...around, adapter },
      { adapter: real ?? beaconAdapter(config, engineUrl), place: beside, mesh },
    )
  }

  private constructor(
    plan: NodePlan,
    place: Place,
    around: Surroundings,
    beacon?: { adapter: Adapter; place: Place; mesh?: LodestarMesh },
  ) {
    this.#mesh = beacon?.mesh
    this.plan = plan
    this.#listener = around.listener
    const jwtSecret = this.#jwtSecret
    const aroundOf = (prefix: string) => {
      const exit: ClusterListener['exit'] = (_node, { planned, reason }) =>
        this.#exited({ planned, reason: prefix + reason })
      return { ...around, jwtSecret, listener: { ...around.listener, exit } }
    }
    this.client = new LiveNode(
      beacon && plan.role === 'validator' ? { ...plan, role: 'follower' } : plan,
      place,
      aroundOf(''),
    )
    this.client.isBehindJwt = plan.role === 'public' && this.#isOwnClient
    const programs = new Map<ProgramKind, LiveNode>([['client', this.client]])
    this.programs = programs
    if (!beacon) return
    programs.set(
      'beacon',
      new LiveNode(plan, beacon.place, { ...aroundOf('its beacon node: '), adapter: beacon.adapter }),
    )
  }

  async start(peersOf: (kind: ProgramKind) => Promise<string[]>): Promise<void> {
    await this.#ending
    this.#ending = undefined
    const mesh = this.#mesh
    const together = [...this.programs].filter(([kind]) => kind === 'client' || !mesh)
    const begun = together.map(async ([kind, each]) => each.start(await peersOf(kind)))
    const starts = Promise.allSettled(begun)
    this.#starting = starts
    await Promise.all(begun).catch(async (error) => {
      // A beacon node would wait all its time for a client that is not coming.
      await Promise.allSettled(together.map(([, each]) => each.crash()))
      await starts
      throw error
    })
    const version = await this.rpc('web3_clientVersion', []).catch(() => undefined)
    if (typeof version === 'string') this.versions = [version]
    const beacon = this.programs.get('beacon')
    if (!mesh || !beacon) return
    mesh.prepare(((await this.rpc('eth_getBlockByNumber', ['0x0', false])) as RpcHeader).hash)
    await beacon.start([])
    this.versions.push(await mesh.join(this.plan.name, beacon.place))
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
    // Without the built-in beacon node, the client says that it has no such method.
    if (server === 'beacon')
      return ((!this.#mesh && this.programs.get('beacon')) || this.client).rpc('http', method, params)
    if (method === 'test_setRpcFault' && !this.client.isBehindJwt) {
      this.client.isBehindJwt = true
      await Promise.allSettled(this.#callsUnderWay)
    }
    const call = this.client.rpc(server, method, params)
    this.#callsUnderWay.add(call)
    return call.finally(() => this.#callsUnderWay.delete(call))
  }

  get metricsUrl(): string | undefined {
    const { metrics } = this.client.place.published
    return metrics && this.#isOwnClient ? `http://${metrics.host}:${metrics.port}/metrics` : undefined
  }

  async metrics(): Promise<string> {
    const { metrics } = this.client.place.published
    if (!metrics) throw unreachable(this.plan.name, '/metrics', 'it has no such port')
    return askRest(metrics, '/metrics').catch((error) => {
      throw unreachable(this.plan.name, '/metrics', messageOf(error))
    })
  }

  async knock(): Promise<Knock[] | undefined> {
    const { host, port } = this.client.place.published.authrpc
    return this.#isOwnClient || this.programs.has('beacon')
      ? knockAt(`http://${host}:${port}`, this.#jwtSecret)
      : undefined
  }

  get #isOwnClient(): boolean {
    return !lacks(this.plan.client, 'operations')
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
