import { z } from 'zod'
import { save } from './saving.ts'
import { defineStep } from './step.ts'
import { variableName } from './variables.ts'

export const snapshotStep = defineStep({
  name: 'snapshot',
  summary: "Saves a running node's data as a [snapshot](operations.md#snapshots), for `join` to start another from.",
  examples: ['snapshot: { of: f0, as: monday }'],
  schema: ({ node }) =>
    z.strictObject({
      of: node.describe('The node.'),
      as: variableName.describe('Keeps it as `$name`, which anywhere but in `join` is the number of its block.'),
    }),
  demands: ({ of }) => [{ ability: 'operations', on: of }],
  run: (args, context) => save(context, { kind: 'snapshot', ...args }),
})
