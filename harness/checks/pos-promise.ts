import type { BeaconConfig } from '../../base/beacon.ts'
import type { Conditions } from '../history/conditions.ts'
import type { History } from '../history/history.ts'
import { healthOf } from './health.ts'

// When proof of stake promises progress, and how soon.

/** The epoch under way, one in which the votes differ, one that is justified, and the one that finalizes it. */
const EPOCHS_TO_FINALITY = 4
/** A block and the votes for it are two trips, which have to fit well into a slot. */
const DELAY_SHARE_OF_SLOT = 8

/** Each validator has a turn in any two rounds of the schedule, and a change of branch can void one epoch's votes. */
export function slotBoundMs(history: History, { slotMs, slotsPerEpoch }: BeaconConfig): number {
  return slotMs * (2 * history.all('node').filter((node) => node.address).length + slotsPerEpoch)
}

/** The longest wait for a newly finalized block, once all nodes are on one chain. Zero where blocks are final at once. */
export function finalityBoundMs(history: History): number {
  const { beacon } = history
  return beacon ? (EPOCHS_TO_FINALITY + 1) * beacon.slotsPerEpoch * beacon.slotMs + slotBoundMs(history, beacon) : 0
}

/** How long after the last vote of two thirds a block can still become finalized. */
export function finalityInFlightMs(history: History): number {
  const { beacon } = history
  return beacon ? 2 * beacon.slotsPerEpoch * beacon.slotMs + slotBoundMs(history, beacon) : 0
}

/**
 * The nodes that are owed new blocks: one validator is enough to make them. A faulty node or link can keep any node
 * that hears of it on a branch that does not grow, so all within reach must be sound.
 */
export function owedBlocks(conditions: Conditions, { slotMs, validators }: BeaconConfig): Set<string> {
  if (conditions.areSlotsHeld) return new Set()
  const delayMsMax = slotMs / DELAY_SHARE_OF_SLOT
  const { healthy, linked } = healthOf(conditions, { delayMsMax, skewMsMax: delayMsMax })
  const running = [...conditions.nodes.keys()].filter((name) => conditions.isRunning(name))
  // One that has joined is a stranger to its own chain again after a wipe.
  const proposes = (name: string) => {
    const { address, seat } = conditions.nodes.get(name) ?? {}
    return seat === 'seated' || (seat === undefined && address !== undefined && validators.includes(address))
  }
  const touch = (a: string, b: string) =>
    a === b || (!conditions.areApart(a, b) && (!conditions.link(a, b).cut || !conditions.link(b, a).cut))

  return new Set(
    healthy.filter((name) => {
      const reach = new Set([name])
      for (const member of reach) for (const other of running) if (touch(member, other)) reach.add(other)
      const members = [...reach]
      const isSound = members.every((a) => healthy.includes(a) && members.every((b) => linked(a, b) || !touch(a, b)))
      return (
        isSound &&
        members.some((member) => proposes(member) && (linked(name, member) || conditions.areApart(name, member)))
      )
    }),
  )
}
