import { z } from 'zod'
import { byteSize } from '../scenario/sizes.ts'
import { anyNumber } from '../scenario/values.ts'
import { defineStep } from './step.ts'

/** Docker takes no less. */
const MEMORY_BYTES_MIN = 6 * 1024 * 1024
const CPUS_MIN = 0.01

const none = z.literal('none')

export const limitStep = defineStep({
  name: 'limit',
  summary:
    "Limits nodes' CPU or memory. It outlasts a restart, and `none` lifts it. A node that runs out of memory under a limit counts as crashed.",
  examples: [
    'limit: { on: v1, cpus: 0.1 }',
    'limit: { on: v1, memory: 256MB }',
    'limit: { on: v1, cpus: none, memory: none }',
  ],
  needs: 'limit',
  schema: ({ nodes }) =>
    z
      .strictObject({
        on: nodes.describe('The nodes.'),
        cpus: z
          .union([none, anyNumber.pipe(z.number().min(CPUS_MIN).max(1024))])
          .optional()
          .describe('How many cores, from 0.01.'),
        memory: z
          .union([none, byteSize.refine((bytes) => bytes >= MEMORY_BYTES_MIN, 'expected at least 6MiB')])
          .optional()
          .describe('A size with its unit, from 6MiB.'),
      })
      .refine(({ cpus, memory }) => cpus !== undefined || memory !== undefined, 'expected cpus, memory or both'),
  async run({ on, cpus, memory }, { net }) {
    const after = (given: number | 'none' | undefined, before?: number) =>
      given === 'none' ? undefined : (given ?? before)
    for (const name of await net.resolve(on)) {
      const { limits } = net.nodes.get(name)
      await net.nodes.setLimits(name, {
        cpus: after(cpus, limits.cpus),
        memoryBytes: after(memory, limits.memoryBytes),
      })
    }
  },
  async undo({ net: { nodes } }) {
    for (const name of nodes.names()) await nodes.setLimits(name, {})
    await nodes.restartCrashed()
  },
})
