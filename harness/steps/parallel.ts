import { z } from 'zod'
import { defineStep } from './step.ts'

export const parallelStep = defineStep({
  name: 'parallel',
  summary: 'Runs branches at the same time, and waits for all. A branch is a step or a list of steps.',
  examples: ['parallel: [[wait: 1s, crash: v1], { expect: { progress: 5 } }]'],
  schema: () => z.array(z.unknown()).min(1),
  children: (branches) => branches.map((steps, index) => ({ path: [index], steps })),
  async run(_, { children, runSteps }) {
    await Promise.all(children.map(runSteps))
  },
})
