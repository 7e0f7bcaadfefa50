import { type Hex, toHex } from '../../../base/hex.ts'
import { createRandom } from '../../../base/random.ts'
import { publicKeyOf } from '../../../base/signature.ts'
import type { startClient } from '../../../nodes/client/client.ts'
import { labClient } from '../../../nodes/lab/lab-client.ts'
import type { NodePlan } from '../../network/plan.ts'
import { arePeers, trusts } from '../../network/topology.ts'
import { OUTSIDE_CALL } from '../no-answer.ts'
import { RpcBridge } from '../rpc-bridge.ts'
import { type Cluster, PORTS_PER_NODE, type Runtime } from '../runtime.ts'
import { Machine, type World } from './machine.ts'
import { SimNetwork } from './network.ts'
import { SimNode } from './node.ts'
import { CLIENT_VERSION, programOf } from './program.ts'
import { Scheduler } from './scheduler.ts'

/** Every simulated run begins at this time, or at its genesis if that is later. */
const EPOCH_MS = Date.UTC(2026, 0, 1)

/** The simulator, with `standIn` in the place of the client if it is given. */
export function createSimRuntime(standIn?: typeof startClient): Runtime {
  return {
    name: 'sim',
    sweep: async () => [],
    async launch(network, { seed, listener, basePort, mutant }): Promise<Cluster> {
      const start = standIn ?? labClient(mutant)
      const scheduler = new Scheduler()
      const random = createRandom(seed).fork('sim')
      const nodes = new Map<string, SimNode>()
      const plans: (NodePlan & { id: Hex })[] = []
      const bridge = new RpcBridge()
      const world: World = {
        scheduler,
        network: new SimNetwork(scheduler, random.fork('network')),
        random,
        epochMs: Math.max(EPOCH_MS, Number(network.genesis.header.timestamp) * 1000),
        listener: {
          ...listener,
          exit(name, exit) {
            node(name).halt('crash')
            listener.exit(name, exit)
          },
        },
      }

      function node(name: string): SimNode {
        const found = nodes.get(name)
        if (!found) throw new Error(`the simulator has no node ${name}`)
        return found
      }

      return {
        nowMs: () => scheduler.nowUs / 1000,
        after(delayMs, callback) {
          // Steps that take no time pause in this way, with thousands of them between two events.
          if (delayMs === 0) scheduler.giveTurn()
          return scheduler.after(delayMs * 1000, 'harness', callback)
        },
        drive: (work) => scheduler.drive(work),
        async add(plan) {
          const id = toHex(publicKeyOf(plan.key.privateKey))
          const machine = new Machine(plan.name, id, world, {
            isPeer: (name) => plans.some((other) => other.name === name && arePeers(plan, other)),
            isTrusted: (peer) => plans.some((other) => other.id === peer && trusts(plan, other)),
          })
          plans.push({ ...plan, id })
          nodes.set(plan.name, new SimNode(machine, scheduler, programOf(network, plan, start)))
        },
        start: (name) => node(name).start(),
        stop: (name) => node(name).stop(),
        crash: async (name) => node(name).halt('crash'),
        wipe: async (name) => node(name).machine.disk.wipe(),
        pause: async (name) => node(name).machine.setPaused(true),
        resume: async (name) => node(name).machine.setPaused(false),
        setLink: async (from, to, fault) => world.network.setFault(from, to, fault),
        resetLink: async (a, b) => world.network.reset(a, b),
        setLimits: () => Promise.reject(new Error('the simulator has no CPU or memory to limit')),
        async setClockSkew(name, skewMs) {
          node(name).machine.skewMs = skewMs
        },
        setDiskFault: async (name, fault) => node(name).machine.disk.setFault(fault),
        rpc: (name, method, params) => node(name).rpc(method, params),
        visit: async (name, body) => (await node(name).handle(body)) ?? '',
        metrics: (name) => node(name).monitoring((monitor) => monitor.metrics()),
        clientsOf: () => [CLIENT_VERSION],
        freeze: () => scheduler.freeze((label) => label.endsWith(' yield') || label.endsWith(` ${OUTSIDE_CALL}`)),
        fingerprint: () => scheduler.fingerprint(),
        async endpoints(name) {
          const port = basePort ? basePort + PORTS_PER_NODE * [...nodes.keys()].indexOf(name) : 0
          return bridge.open(name, port, {
            handle: (body) => scheduler.drive(() => node(name).handle(body)),
            metrics: () => scheduler.drive(() => node(name).monitoring((monitor) => monitor.metrics())),
            unreadiness: () => scheduler.drive(() => node(name).monitoring((monitor) => monitor.unreadiness())),
          })
        },
        async close() {
          scheduler.stop()
          await bridge.close()
        },
      }
    },
  }
}

export const simRuntime = createSimRuntime()
