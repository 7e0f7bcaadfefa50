import { z } from 'zod'
import { PROPOSAL_FLAWS } from '../../nodes/byzantine/conduct.ts'
import { byzantineFuzz, corrupt, MISCONDUCT, validatorsWith } from './byzantine-step.ts'
import { defineStep } from './step.ts'

export const badProposalStep = defineStep({
  name: 'badProposal',
  summary: 'Makes validators propose an invalid block in each of their turns, and vote for it.',
  examples: ['badProposal: v1', 'badProposal: { on: v1, flaw: timestamp }'],
  ...MISCONDUCT,
  schema: (parts) =>
    validatorsWith(parts, {
      flaw: z
        .enum(PROPOSAL_FLAWS)
        .optional()
        .describe(`What is wrong: ${PROPOSAL_FLAWS.join(', ')}. Default: stateRoot.`),
    }),
  run(args, context) {
    const { on, flaw = 'stateRoot' } = Array.isArray(args) ? { on: args } : args
    return corrupt(context, on, { badProposal: flaw })
  },
  fuzz: byzantineFuzz((on, { fc }) => fc.record({ on, flaw: fc.constantFrom(...PROPOSAL_FLAWS) })),
})
