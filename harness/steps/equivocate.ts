import { defineByzantineStep } from './byzantine-step.ts'

export const equivocateStep = defineByzantineStep({
  name: 'equivocate',
  summary:
    'Makes validators tell every second peer something else: another proposal, votes for another block, and round changes that hide what was prepared.',
  examples: ['equivocate: v1'],
  conduct: { equivocate: true },
})
