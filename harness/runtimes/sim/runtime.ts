import { CannotJudgeError, messageOf } from '../../../base/errors.ts'
import { toHex } from '../../../base/hex.ts'
import { VERSION } from '../../../base/package.ts'
import { createRandom } from '../../../base/random.ts'
import { publicKeyOf } from '../../../base/signature.ts'
import type { startClient } from '../../../nodes/client/client.ts'
import type { Host } from '../../../nodes/client/host/host.ts'
import { labClient } from '../../../nodes/lab/lab-client.ts'
import { type Cluster, PORTS_PER_NODE, type Runtime } from '../runtime.ts'
import { Machine, type World } from './machine.ts'
import { SimNetwork } from './network.ts'
import { OUTSIDE_CALL, SimNode } from './node.ts'
import { RpcBridge } from './rpc-bridge.ts'
import { Scheduler } from './scheduler.ts'
import { startWithBeacon } from './with-beacon.ts'

/** Every simulated run begins at this time, or at its genesis if that is later. */
const EPOCH_MS = Date.UTC(2026, 0, 1)
const CLIENT_VERSION = `chainquake/v${VERSION}/sim`

/** The simulator, with `standIn` in the place of the client if it is given. */
export function createSimRuntime(standIn?: typeof startClient): Runtime {
  return {
    name: 'sim',
    sweep: async () => [],
    async launch({ genesis, beacon }, { seed, listener, basePort, mutant }): Promise<Cluster> {
      const start = standIn ?? labClient(mutant)
      const scheduler = new Scheduler()
      const random = createRandom(seed).fork('sim')
      const nodes = new Map<string, SimNode>()
      const bridge = new RpcBridge()
      const world: World = {
        scheduler,
        network: new SimNetwork(scheduler, random.fork('network')),
        random,
        epochMs: Math.max(EPOCH_MS, Number(genesis.header.timestamp) * 1000),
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
        after: (delayMs, callback) => scheduler.after(delayMs * 1000, 'harness', callback),
        drive: (work) => scheduler.drive(work),
        async add({ name, role, key }) {
          const validatorKey = role === 'validator' ? key.privateKey : undefined
          const config = { genesis, clientVersion: CLIENT_VERSION }
          const boot = (host: Host) =>
            beacon
              ? startWithBeacon(host, {
                  config: beacon,
                  genesis,
                  validatorKey,
                  startClient: (own) => start(own, config),
                })
              : start(host, { ...config, validatorKey })
          const machine = new Machine(name, toHex(publicKeyOf(key.privateKey)), world)
          nodes.set(name, new SimNode(machine, scheduler, boot))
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
        clientsOf: () => [CLIENT_VERSION],
        freeze: () => scheduler.freeze((label) => label.endsWith(' yield') || label.endsWith(` ${OUTSIDE_CALL}`)),
        fingerprint: () => scheduler.fingerprint(),
        async endpoints(name) {
          const port = basePort ? basePort + PORTS_PER_NODE * [...nodes.keys()].indexOf(name) : 0
          const handle = (body: string) => scheduler.drive(() => node(name).handle(body))
          const rpcUrl = await bridge.open(name, port, handle).catch((cause) => {
            throw new CannotJudgeError(`cannot open the RPC port of ${name}: ${messageOf(cause)}`, { cause })
          })
          return { rpcUrl }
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
