import { z } from 'zod'
import { type BeaconView, proposerOf, slotAt, slotStartMs } from '../../base/beacon.ts'
import { CannotJudgeError } from '../../base/errors.ts'
import { askAny, beaconOf, networkTimeMs } from '../reorg/calls.ts'
import { releaseHolds, whileHeld } from '../reorg/hold.ts'
import type { Devnet } from '../runner/devnet.ts'
import { integer } from '../scenario/values.ts'
import { defineStep } from './step.ts'

/** The order has to reach the proposers before their slot begins. */
const NOTICE_SHARE_OF_SLOT = 1 / 4

const slotCount = integer(1, 100_000)

export const missSlotsStep = defineStep({
  name: 'missSlots',
  summary: 'Makes proposers leave out their next slots, and waits until those are over. They go on attesting.',
  examples: ['missSlots: 3', 'missSlots: { count: 2, on: v1 }'],
  consensus: 'pos',
  schema: ({ nodes }) =>
    z.union([
      slotCount,
      z.strictObject({
        count: slotCount.describe('How many slots are missed in all.'),
        on: nodes.optional().describe('The validators whose turns these are. Default: all.'),
      }),
    ]),
  waitsMs: (args, { blockTimeMs }) => (typeof args === 'number' ? args : args.count) * blockTimeMs,
  async run(args, { net }) {
    const { count, on: references } = typeof args === 'number' ? { count: args } : args
    const config = beaconOf(net)
    const on = references && (await net.resolve(references))
    if (net.running().length === 0) return net.sleep(count * config.slotMs)
    const isTheirs = on ? await turnsOf(net, on) : () => true
    const nowMs = await networkTimeMs(net)
    const from = slotAt(config, nowMs + config.slotMs * NOTICE_SHARE_OF_SLOT) + 1
    let end = from
    for (let missed = 0; missed < count; end++) if (isTheirs(end)) missed++
    const endsAtMs = net.nowMs() + slotStartMs(config, end) - nowMs
    await whileHeld(net, { on, slots: [from, end - 1] }, (released) =>
      net.sleep(Math.max(0, endsAtMs - net.nowMs()), released),
    )
  },
  undo: ({ net }) => releaseHolds(net),
  fuzz: { role: 'fault', weight: 1, args: (world) => (world.hasSoundNode ? world.number(1, 8) : undefined) },
})

/** By the schedule at the highest head. */
async function turnsOf(net: Devnet, nodes: string[]): Promise<(slot: number) => boolean> {
  const highestFirst = net.running().toSorted((a, b) => net.heightOf(b) - net.heightOf(a))
  const { proposers } = await askAny<BeaconView>(net, highestFirst, 'beacon_view')
  const addresses = nodes.map((node) => net.nodes.get(node).plan.key.address)
  if (!addresses.some((address) => proposers.includes(address)))
    throw new CannotJudgeError(`no slot can be missed: none of these nodes is a validator: [${nodes.join(', ')}]`)
  return (slot) => addresses.includes(proposerOf(proposers, slot))
}
