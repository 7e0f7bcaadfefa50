import { z } from 'zod'
import { gainBlocks, resolveWatched } from '../runner/progress.ts'
import { duration } from '../scenario/values.ts'
import { blockCount } from './bounds.ts'
import { defineStep } from './step.ts'

export const waitStep = defineStep({
  name: 'wait',
  summary: 'Waits for a time, or until nodes have gained some blocks. A stall fails the scenario.',
  examples: ['wait: 10s', 'wait: { blocks: 5 }', 'wait: { blocks: 5, on: v0 }'],
  schema: ({ nodes }) =>
    z.union([
      duration,
      z.strictObject({
        blocks: blockCount.describe('How many blocks each node has to gain.'),
        on: nodes.optional().describe('The nodes to watch. Default: every running node.'),
        within: duration
          .optional()
          .describe('A limit on the whole wait. Default: none, as long as blocks keep coming.'),
      }),
    ]),
  waitsMs: (args, { blockTimeMs }) => (typeof args === 'number' ? args : args.blocks * blockTimeMs),
  demandsNothing: (args) => typeof args === 'number',
  async run(args, { net }) {
    if (typeof args === 'number') return net.sleep(args)
    await gainBlocks(net, args.blocks, { on: args.on && (await resolveWatched(net, args.on)), withinMs: args.within })
  },
  fuzz: {
    role: 'wait',
    args(world) {
      const usual = world.duration(world.pace / 4, world.pace)
      const moment = world.duration(0.01, 0.5)
      if (!world.isHalted) return world.fc.oneof(usual, usual, usual, moment)
      const outage = world.number(1, 15).map((minutes) => `${minutes}m`)
      return world.fc.oneof(moment, usual, world.duration(8, 64), outage, outage)
    },
  },
})
