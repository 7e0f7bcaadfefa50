import { z } from 'zod'
import { defineStep } from './step.ts'

export const stopLoadStep = defineStep({
  name: 'stopLoad',
  summary: 'Ends every load, a counted one once it has sent all. It does not wait for blocks to include them.',
  examples: ['stopLoad'],
  schema: () => z.undefined('stopLoad takes no arguments'),
  async run(_args, { traffic, reads }) {
    await Promise.all([traffic.stop(), reads.stop()])
  },
})
