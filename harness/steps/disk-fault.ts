import { z } from 'zod'
import type { DiskFault } from '../history/faults.ts'
import { count, duration } from '../scenario/values.ts'
import { defineStep } from './step.ts'

export const diskFaultStep = defineStep({
  name: 'diskFault',
  summary: "Makes nodes' disks fail, slow down, or crash the node at a write, in place of an earlier fault.",
  examples: [
    'diskFault: { on: v1, kind: failing }',
    'diskFault: { on: v1, kind: slow, delay: 300ms }',
    'diskFault: { on: v1, kind: crash, afterWrites: 3 }',
    'diskFault: { on: v1, kind: none }',
  ],
  needs: 'diskFault',
  schema: ({ nodes }) =>
    z
      .strictObject({
        on: nodes.describe('The nodes.'),
        kind: z
          .enum(['failing', 'slow', 'crash', 'none'])
          .describe(
            '`failing`: every write gives an error. `slow`: every sync takes `delay`. `crash`: the node crashes once, right after a write. `none` ends the fault.',
          ),
        delay: duration.optional().describe('For `slow`. Default: 1s.'),
        afterWrites: count.optional().describe('For `crash`: which write from now. Default: 1.'),
      })
      .refine(({ kind, delay }) => delay === undefined || kind === 'slow', {
        path: ['delay'],
        error: 'delay goes with kind: slow',
      })
      .refine(({ kind, afterWrites }) => afterWrites === undefined || kind === 'crash', {
        path: ['afterWrites'],
        error: 'afterWrites goes with kind: crash',
      }),
  async run({ on, kind, delay = 1000, afterWrites = 1 }, { net }) {
    const faults: Record<typeof kind, DiskFault | null> = {
      failing: { kind: 'failing' },
      slow: { kind: 'slow', delayMs: delay },
      crash: { kind: 'crash', afterWrites },
      none: null,
    }
    for (const name of await net.resolve(on)) await net.nodes.setDiskFault(name, faults[kind])
  },
  async undo({ net: { nodes } }) {
    for (const name of nodes.names()) await nodes.setDiskFault(name, null)
    await nodes.restartCrashed()
  },
  fuzz: {
    role: 'fault',
    weight: 4,
    args(world) {
      const { fc } = world
      const on = world.some(world.names('up', 'unsure'))
      if (!on) return undefined
      const crash = fc.record({ on, kind: fc.constant('crash'), afterWrites: fc.integer({ min: 1, max: 12 }) })
      const slow = fc.record({ on, kind: fc.constant('slow'), delay: world.duration(0.05, 2) })
      return fc.oneof(
        { arbitrary: crash, weight: 4 },
        slow,
        fc.record({ on, kind: fc.constantFrom('failing', 'failing', 'none') }),
      )
    },
    after({ on, kind }: { on: string | string[]; kind: string }, world) {
      if (kind === 'crash') world.set(on, 'unsure')
      for (const name of [on].flat()) world.marks.add(`disk of ${name}`)
    },
  },
})
