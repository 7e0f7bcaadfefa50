import { z } from 'zod'
import { buildSiblings, offerPayload, requireAnswer } from '../payloads/side-payloads.ts'
import { integer } from '../scenario/values.ts'
import { defineStep } from './step.ts'

const siblingCount = integer(2, 16)

export const siblingPayloadsStep = defineStep({
  name: 'siblingPayloads',
  summary:
    'Hands nodes several valid payloads on one parent at the same moment. They write the same storage, and none becomes the head.',
  examples: ['siblingPayloads', 'siblingPayloads: 4', 'siblingPayloads: { count: 3, transactions: 20, on: v1 }'],
  consensus: 'pos',
  schema: ({ nodes }) =>
    z
      .union([
        siblingCount,
        z.strictObject({
          count: siblingCount.optional().describe('How many payloads. Default: 3.'),
          transactions: integer(0, 100).optional().describe('In each payload. Default: 6.'),
          on: nodes.optional().describe('The nodes that get them. Default: every running node.'),
        }),
      ])
      .optional(),
  demands: () => [{ ability: 'sideBuilding', any: 'node' }],
  async run(args = {}, context) {
    const { net } = context
    const { count = 3, transactions = 6, on } = typeof args === 'number' ? { count: args } : args
    const targets = on ? await net.resolve(on) : net.running()
    const siblings = await buildSiblings(context, { targets, count, transactions }, async (built) => built)
    const offers = targets.flatMap((node) => siblings.map((envelope) => offerPayload(context, node, { envelope })))
    requireAnswer(await Promise.all(offers))
  },
  fuzz: {
    role: 'fault',
    args: (world) =>
      world.hasSoundNode
        ? world.fc.record({ count: world.fc.integer({ min: 2, max: 3 }), transactions: world.number(1, 4) })
        : undefined,
  },
})
