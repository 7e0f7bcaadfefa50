import { z } from 'zod'
import { duration } from '../scenario/values.ts'
import { defineStep } from './step.ts'

export const clockSkewStep = defineStep({
  name: 'clockSkew',
  summary: "Sets nodes' wall clocks wrong, in place of an earlier skew. It outlasts a restart; `0s` ends it.",
  examples: ['clockSkew: { on: v1, ahead: 30s }', 'clockSkew: { on: [v2, v3], behind: 2s }'],
  schema: ({ nodes }) =>
    z
      .strictObject({
        on: nodes.describe('The nodes.'),
        ahead: duration.optional().describe('How far their clocks are ahead.'),
        behind: duration.optional().describe('How far their clocks are behind.'),
      })
      .refine(
        ({ ahead, behind }) => (ahead === undefined) !== (behind === undefined),
        'expected either ahead or behind',
      ),
  demands: ({ on }) => [{ ability: 'clock', on }],
  async run({ on, ahead = 0, behind = 0 }, { net }) {
    for (const name of await net.resolve(on)) await net.nodes.setClockSkew(name, ahead - behind)
  },
  async undo({ net }) {
    for (const name of net.nodes.names()) await net.nodes.setClockSkew(name, 0)
  },
  fuzz: {
    role: 'fault',
    weight: 1,
    args(world) {
      const { fc } = world
      const [on, skew] = [world.some(world.names()), world.duration(0.2, 8)]
      return on && fc.oneof(fc.record({ on, ahead: skew }), fc.record({ on, behind: skew }))
    },
    after({ on }: { on: string | string[] }, world) {
      for (const name of [on].flat()) world.marks.add(`clock of ${name}`)
    },
  },
})
