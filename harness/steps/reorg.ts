import { z } from 'zod'
import { defineStep } from './step.ts'

export const reorgStep = defineStep({
  name: 'reorg',
  summary: 'PLACEHOLDER',
  examples: [],
  consensus: 'pos',
  schema: () => z.unknown(),
  async run() {},
})
