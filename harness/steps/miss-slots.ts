import { z } from 'zod'
import { defineStep } from './step.ts'

export const missSlotsStep = defineStep({
  name: 'missSlots',
  summary: 'PLACEHOLDER',
  examples: [],
  consensus: 'pos',
  schema: () => z.unknown(),
  async run() {},
})
