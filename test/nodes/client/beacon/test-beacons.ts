import { expect, onTestFinished } from 'vitest'
import { startBeacon } from '../../../../nodes/client/beacon/beacon.ts'
import { createTestWorld } from '../test-host.ts'
import { createTestEngine, genesis } from './test-engine.ts'

export const SLOT_MS = 500

/** Beacon nodes on simulated hosts, each with a test engine. Names that begin with v have a key. */
export async function createBeacons(names, { seed = 1, validators = undefined, config: changes = {} } = {}) {
  const world = createTestWorld(seed)
  const addressOf = (name) => world.key(name).address
  const config = {
    genesisTimeMs: Date.UTC(2026, 0, 1),
    slotMs: SLOT_MS,
    slotsPerEpoch: 4,
    validators: (validators ?? names.filter((name) => name.startsWith('v'))).map(addressOf),
    ...changes,
  }
  const engines = {}
  const beacons = {}
  /** Every message that left a node. */
  const sent = []

  function tapped(name, host) {
    const open = ({ beacon }) =>
      host.network.open({
        beacon: {
          ...beacon,
          connected(peer) {
            const { send } = peer
            peer.send = (code, payload) => {
              sent.push({ from: name, code, payload })
              send(code, payload)
            }
            beacon.connected(peer)
          },
        },
      })
    return { ...host, network: { ...host.network, open } }
  }

  async function start(name) {
    const host = world.host(name)
    engines[name] ??= createTestEngine()
    const engine = (...call) => host.yield().then(() => engines[name].call(...call))
    const validatorKey = name.startsWith('v') ? world.key(name).privateKey : undefined
    beacons[name] = await world.drive(startBeacon(tapped(name, host), { config, genesis, validatorKey, engine }))
  }

  for (const name of names) world.machine(name)
  for (const name of names) await start(name)
  onTestFinished(() =>
    expect([...world.errors, ...Object.values(engines).flatMap((each) => each.offences)]).toEqual([]),
  )

  return {
    ...{ world, engines, sent, start, addressOf, beacons },
    call: (name, method, ...params) => world.drive(() => beacons[name].methods[`beacon_${method}`](params)),
    slots: (count) => world.advance(count * SLOT_MS),
    /** To late in a slot, when its block has reached everyone. */
    lull: () => world.advance((1.9 * SLOT_MS - (world.nowMs() % SLOT_MS)) % SLOT_MS),
    heads: (among = names) => new Set(among.map((name) => engines[name].head.hash)),
    link(group, others, fault) {
      for (const a of group)
        for (const b of others) {
          world.setLink(a, b, fault)
          world.setLink(b, a, fault)
        }
    },
    wipe(name) {
      world.crash(name)
      world.machine(name).disk.wipe()
      delete engines[name]
    },
  }
}
