import { z } from 'zod'
import { BLOCKS_PER_FILE_MAX, ERA_FORMATS } from '../../base/era/format.ts'
import { integer } from '../scenario/values.ts'
import { BLOCK_NUMBER_MAX } from './bounds.ts'
import { save } from './saving.ts'
import { defineStep } from './step.ts'
import { variableName } from './variables.ts'

export const archiveStep = defineStep({
  name: 'archive',
  summary: "Exports a running node's blocks as [archives](operations.md#archives), for `join` to start another from.",
  examples: ['archive: { of: v0, as: past }', 'archive: { of: v0, as: past, format: ere, blocksPerFile: 16 }'],
  schema: ({ node }) =>
    z.strictObject({
      of: node.describe('The node, which must not have pruned any block.'),
      as: variableName.describe('Keeps them as `$name`, which anywhere but in `join` is the number of the last block.'),
      format: z.enum(ERA_FORMATS).optional().describe('`era1` or `ere`. Default: `era1` under QBFT, and else `ere`.'),
      to: integer(0, BLOCK_NUMBER_MAX).optional().describe('The last block. Default: the finalized one.'),
      blocksPerFile: integer(1, BLOCKS_PER_FILE_MAX).optional().describe(`Default: ${BLOCKS_PER_FILE_MAX}.`),
    }),
  demands: ({ of }) => [{ ability: 'operations', on: of }],
  run: ({ of, as, ...options }, context) =>
    save(context, { kind: 'archive', of, as, options: { ...options, from: 0 } }),
})
