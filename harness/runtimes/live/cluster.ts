import { CannotJudgeError } from '../../../base/errors.ts'
import { toHex } from '../../../base/hex.ts'
import { publicKeyOf } from '../../../base/signature.ts'
import type { Adapter } from '../../../nodes/adapters/adapter.ts'
import type { NetworkPlan, NodePlan } from '../../network/plan.ts'
import { trusts } from '../../network/topology.ts'
import { unreachable } from '../no-answer.ts'
import type { Cluster, ClusterListener } from '../runtime.ts'
import { type Address, type Backend, CLOSED } from './backend.ts'
import { Clock } from './clock.ts'
import { LodestarMesh } from './lodestar-mesh.ts'
import { Member, type ProgramKind } from './member.ts'
import type { Patience } from './node.ts'

/** A start has to allow for 16 nodes that load at once on two busy cores. */
const PATIENCE: Patience = { startMs: 180_000, stopMs: 30_000, callMs: 30_000 }

interface LiveClusterOptions {
  plan: NetworkPlan
  backend: Backend
  adapter: Adapter
  mutant?: string
  listener: ClusterListener
  patience?: Partial<Patience>
}

/**
 * Real programs in real time, wherever the backend puts them. Once it is closed, `start` and `rpc` reject and all else
 * does nothing, since the runner may take a moment to notice.
 */
export function createLiveCluster({ plan, backend, adapter, mutant, listener, patience }: LiveClusterOptions): Cluster {
  const clock = new Clock()
  const nodes = new Map<string, Member>()
  const mesh =
    plan.beaconClient &&
    new LodestarMesh(
      plan.beaconClient,
      plan.nodes.map(({ name }) => name),
      clock,
    )
  const underWay = new Set<Promise<void>>()
  let isClosed = false
  let closing: Promise<void> | undefined

  const around = {
    genesis: plan.genesis,
    adapter,
    mutant,
    slotMs: plan.beacon?.slotMs,
    clock,
    patience: { ...PATIENCE, ...patience },
    listener: {
      event: (...args) => isClosed || listener.event(...args),
      log: (...args) => isClosed || listener.log(...args),
      exit: (...args) => isClosed || listener.exit(...args),
    } satisfies ClusterListener,
  }

  function node(name: string): Member {
    const found = nodes.get(name)
    if (!found) throw new Error(`the cluster has no node ${name}`)
    return found
  }

  /** What fails because the cluster is closed under it has not failed. */
  async function whileOpen(work: () => Promise<void>): Promise<void> {
    if (isClosed) return
    try {
      await work()
    } catch (error) {
      if (!isClosed) throw error
    }
  }

  /** For work that makes something, which `close` must not leave behind. */
  function tracked(work: Promise<void>): Promise<void> {
    underWay.add(work)
    return work.finally(() => underWay.delete(work))
  }

  function peersOf(from: string, kind: ProgramKind): Promise<string[]> {
    const own = node(from).plan
    const others = [...nodes.values()].flatMap(
      ({ plan, programs }) => (plan !== own && trusts(own, plan) && programs.get(kind)) || [],
    )
    return Promise.all(
      others.map(async ({ plan, place }) => enode(plan, await backend.proxy.route(from, plan.name, place.peerAddress))),
    )
  }

  async function close(keepData: boolean): Promise<void> {
    isClosed = true
    mesh?.close()
    clock.close()
    for (const { programs } of nodes.values()) for (const each of programs.values()) each.close()
    await backend.close({ keepData })
    if (underWay.size === 0) return
    await Promise.allSettled(underWay)
    await backend.close({ keepData })
  }

  return {
    hosts: backend.hosts,
    nowMs: () => clock.nowMs(),
    after: (delayMs, callback) => clock.after(delayMs, callback),
    drive: (work) => work(),

    add: (added) =>
      tracked(
        whileOpen(async () => {
          nodes.set(added.name, await Member.place(added, backend, around, { config: plan.beacon, mesh }))
        }),
      ),
    async start(name) {
      await tracked(whileOpen(async () => node(name).start((kind) => peersOf(name, kind))))
      if (isClosed) throw new CannotJudgeError(`${name} was not started: ${CLOSED}`)
    },
    stop: (name) => whileOpen(() => node(name).stop()),
    crash: (name) => whileOpen(() => node(name).each((program) => program.crash())),
    wipe: (name) => tracked(whileOpen(() => node(name).each((program) => program.wipe()))),
    pause: (name) => whileOpen(() => node(name).each((program) => program.pause())),
    resume: (name) => whileOpen(() => node(name).each((program) => program.resume())),

    setLink: (from, to, fault) =>
      whileOpen(async () => {
        await backend.proxy.setFault(from, to, fault)
        await mesh?.setLink(from, to, fault)
      }),
    resetLink: (a, b) => whileOpen(() => backend.proxy.reset(a, b)),
    setClockSkew: (name, skewMs) => whileOpen(() => node(name).each((program) => program.setClockSkew(skewMs))),
    async setDiskFault(_name, fault) {
      if (fault) throw new CannotJudgeError('only the simulator has disk faults')
    },
    setLimits: (name, limits) => whileOpen(() => node(name).client.setLimits(limits)),

    async rpc(name, method, params) {
      if (isClosed) throw unreachable(name, method, CLOSED)
      return node(name).rpc(method, params)
    },
    visit: async (name, body) => node(name).client.visit(body),
    metrics: async (name) => node(name).metrics(),
    knock: async (name) => node(name).knock(),
    clientsOf: (name) => node(name).versions,
    async endpoints(name) {
      const { plan, place } = node(name).client
      const { http, p2p } = place.published
      const address = `${http.host}:${http.port}`
      return {
        rpcUrl: `http://${address}`,
        wsUrl: `ws://${address}`,
        enode: enode(plan, p2p),
        metricsUrl: node(name).metricsUrl,
      }
    },

    fingerprint: () => undefined,
    close({ keepData = false } = {}) {
      closing ??= close(keepData)
      return closing
    },
  }
}

function enode({ key }: NodePlan, { host, port }: Address): string {
  return `enode://${toHex(publicKeyOf(key.privateKey)).slice(2)}@${host}:${port}`
}
