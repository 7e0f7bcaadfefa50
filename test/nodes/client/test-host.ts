import { toHex } from '../../../base/hex.ts'
import { keccak } from '../../../base/keccak.ts'
import { createRandom } from '../../../base/random.ts'
import { addressOf, publicKeyOf } from '../../../base/signature.ts'
import { Machine } from '../../../harness/runtimes/sim/machine.ts'
import { SimNetwork } from '../../../harness/runtimes/sim/network.ts'
import { Scheduler } from '../../../harness/runtimes/sim/scheduler.ts'

/** Simulated hosts for testing parts of the client. Time passes only within `drive` and `advance`. */
export function createTestWorld(seed = 1) {
  const scheduler = new Scheduler()
  const random = createRandom(seed)
  const network = new SimNetwork(scheduler, random.fork('network'))
  const machines = new Map()
  const events = []
  const logs = []
  const errors = []
  const listener = {
    event: (node, event) => events.push({ node, event }),
    log: (node, level, message, fields) => logs.push({ node, level, message, fields }),
    exit: (node, { planned, reason }) => planned || errors.push(`${node}: ${logs.at(-1)?.message ?? reason}`),
  }

  function key(name) {
    const privateKey = keccak(new TextEncoder().encode(name))
    return { privateKey, address: addressOf(privateKey) }
  }

  function machine(name) {
    if (!machines.has(name)) {
      const world = { scheduler, network, random, epochMs: Date.UTC(2026, 0, 1), listener }
      machines.set(name, new Machine(name, toHex(publicKeyOf(key(name).privateKey)), world))
    }
    return machines.get(name)
  }

  return {
    key,
    machine,
    errors,
    logs,
    /** A new life of the node, on the disk that it had. An earlier life that still runs crashes. */
    host(name) {
      machine(name).halt('crash')
      return machine(name).boot()
    },
    drive: (work) => scheduler.drive(typeof work === 'function' ? async () => work() : () => work),
    advance: (ms) => scheduler.drive(() => new Promise((resolve) => scheduler.after(ms * 1000, 'advance', resolve))),
    nowMs: () => scheduler.nowUs / 1000,
    fingerprint: () => scheduler.fingerprint(),
    crash: (name) => machine(name).halt('crash'),
    failWrites: (name, on) => machine(name).disk.setFault(on ? { kind: 'failing' } : null),
    crashAfterWrites: (name, count) => machine(name).disk.setFault({ kind: 'crash', afterWrites: count }),
    setLink(from, to, fault) {
      machine(from)
      machine(to)
      network.setFault(from, to, fault)
    },
    events: (name) => events.filter(({ node }) => node === name).map(({ event }) => event),
  }
}
