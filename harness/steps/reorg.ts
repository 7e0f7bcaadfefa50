import { z } from 'zod'
import { releaseHolds } from '../reorg/hold.ts'
import { FATES, reorganize } from '../reorg/reorg.ts'
import { integer, scalar } from '../scenario/values.ts'
import { defineStep } from './step.ts'

const BLOCKS_MAX = 1000
const EXTRA_BLOCKS = { longer: 1, equal: 0, shorter: -1 } as const

const blocks = integer(1, BLOCKS_MAX)
const winner = scalar<keyof typeof EXTRA_BLOCKS | number>(
  `longer, shorter, equal or a number of blocks from 1 to ${BLOCKS_MAX}`,
  (text, refuse) =>
    text === 'longer' || text === 'equal' || text === 'shorter' ? text : (blocks.safeParse(text).data ?? refuse()),
)

export const reorgStep = defineStep({
  name: 'reorg',
  summary:
    'Makes every running node abandon its top blocks for a new branch, in one move. More than half the validators must be running.',
  examples: ['reorg: 2', 'reorg: { depth: 3 }', 'reorg: { depth: 4, winner: shorter, transactions: dropped }'],
  consensus: 'pos',
  schema: () =>
    z.union([
      blocks.transform((depth) => ({ depth, winner: undefined, transactions: undefined })),
      z
        .strictObject({
          depth: blocks.describe('How many blocks are abandoned. If fewer can be, the chain first grows.'),
          winner: winner
            .optional()
            .describe('The new branch: `longer` (the default) or `shorter` by one block, `equal`, or its length.'),
          transactions: z
            .enum(FATES)
            .optional()
            .describe(
              'Those of the abandoned blocks are `kept` in the new branch (the default), `dropped` from it so that they return to the pools, or `replaced` by others with the same nonces.',
            ),
        })
        .refine(({ depth, winner }) => depth > 1 || winner !== 'shorter', {
          path: ['winner'],
          error: 'a winner has at least one block, so a shorter one needs a depth of 2 or more',
        }),
    ]),
  demands: () => [{ ability: 'sideBuilding', any: 'validator' }],
  run({ depth, winner = 'longer', transactions = 'kept' }, context) {
    const winnerLength = typeof winner === 'number' ? winner : depth + EXTRA_BLOCKS[winner]
    return reorganize(context, { depth, winnerLength, transactions })
  },
  undo: ({ net }) => releaseHolds(net),
  fuzz: {
    role: 'fault',
    weight: 10,
    args(world) {
      const { fc } = world
      const order = fc.record({
        depth: world.number(1, 7),
        winner: fc.constantFrom('longer', 'equal', 'shorter'),
        transactions: fc.constantFrom(...FATES),
      })
      return world.hasSoundMajority ? order.filter(({ depth, winner }) => depth > 1 || winner !== 'shorter') : undefined
    },
  },
})
