import { z } from 'zod'
import { defineStep } from './step.ts'

export const healStep = defineStep({
  name: 'heal',
  summary:
    'Ends every fault on the links: partitions, isolation, latency, bandwidth limits and drops. Faults of nodes stay.',
  examples: ['heal'],
  schema: () => z.undefined('heal takes no arguments'),
  run: (_, { net }) => net.links.remove(),
  fuzz: {
    role: 'remedy',
    args: ({ fc, marks }) => (marks.has('link fault') ? fc.constant(undefined) : undefined),
    after: (_args, world) => void world.marks.delete('link fault'),
  },
})
