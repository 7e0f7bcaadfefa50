import { z } from 'zod'
import { formatDuration } from '../../base/duration.ts'
import { ExpectationError } from '../runner/errors.ts'
import { patienceMs, resolveWatched } from '../runner/progress.ts'
import { duration } from '../scenario/values.ts'
import { MOMENTS, momentsOf } from './moments.ts'
import { defineStep } from './step.ts'

const MEANINGS = Object.entries(MOMENTS).map(([name, { summary }]) => `\`${name}\`: ${summary}`)

export const waitForStep = defineStep({
  name: 'waitFor',
  summary:
    'Waits for a moment inside a node, so that the next step strikes there: in the simulator in the same instant, elsewhere some milliseconds later.',
  examples: ['waitFor: { moment: commit, on: v1 }', 'waitFor: { moment: persistence, within: 5s, optional: true }'],
  schema: ({ nodes, network }) =>
    z.strictObject({
      moment: z.enum(momentsOf(network.consensus)).describe(`${MEANINGS.join('; ')}. The first four are QBFT's.`),
      on: nodes.optional().describe('The first of these to get there counts. Default: any node.'),
      within: duration.optional().describe('Default: the liveness bound.'),
      optional: z.boolean().optional().describe('With `true` the scenario goes on if the moment does not come.'),
    }),
  demands({ moment, on }, { consensus }) {
    if (moment === 'epoch' && consensus === 'pos') return []
    return [on ? { ability: 'events', on } : { ability: 'events', any: 'node' }]
  },
  async run({ moment, on, within, optional }, { net }) {
    const withinMs = within ?? patienceMs(net)
    const nodes = on ? await resolveWatched(net, on) : net.nodes.names()
    if (await MOMENTS[moment].comes(net, nodes, withinMs)) net.record({ type: 'moment', moment })
    else if (!optional)
      throw new ExpectationError(
        `expected the moment "${moment}" on ${on?.join(', ') ?? 'a node'} within ${formatDuration(withinMs)}`,
      )
  },
  fuzz: {
    role: 'aim',
    keeps: ['within', 'optional'],
    args(world) {
      const { fc } = world
      const on = world.isHalted ? undefined : world.one(world.names('up'))
      const moment = fc.constantFrom(...momentsOf(world.network.consensus))
      return on && fc.record({ moment, on, within: world.duration(5, 5), optional: fc.constant(true) })
    },
    after({ on }: { on: string }, world) {
      world.focus = on
    },
  },
})
