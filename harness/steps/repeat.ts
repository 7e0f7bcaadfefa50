import { z } from 'zod'
import { integer } from '../scenario/values.ts'
import { defineStep } from './step.ts'

const TIMES_MAX = 100_000

export const repeatStep = defineStep({
  name: 'repeat',
  summary: 'Runs a list of steps several times.',
  examples: ['repeat: { times: 3, steps: [crash: proposer, wait: 2s, restart: down] }'],
  schema: () =>
    z.strictObject({
      times: integer(1, TIMES_MAX).describe('How often.'),
      steps: z
        .array(z.unknown())
        .min(1)
        .refine((steps) => !holdsJoin(steps), 'a node can join only once, so join cannot be repeated')
        .describe('The steps.'),
    }),
  children: ({ steps }) => [{ path: ['steps'], steps }],
  async run({ times }, { children: [steps = []], runSteps }) {
    for (let time = 0; time < times; time++) await runSteps(steps)
  },
})

function holdsJoin(value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return false
  return Object.entries(value).some(([key, inner]) => key.toLowerCase() === 'join' || holdsJoin(inner))
}
