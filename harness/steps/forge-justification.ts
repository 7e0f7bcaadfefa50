import { defineByzantineStep } from './byzantine-step.ts'

export const forgeJustificationStep = defineByzantineStep({
  name: 'forgeJustification',
  summary:
    'Makes validators claim prepared blocks and later rounds on evidence that does not hold: repeated votes, too few, or those of another round.',
  examples: ['forgeJustification: v1'],
  conduct: { forgeJustification: true },
})
