import { defineStep } from './step.ts'

export const behaveStep = defineStep({
  name: 'behave',
  summary: 'Makes Byzantine validators honest again. A twin ends with `leave`.',
  examples: ['behave: v1'],
  consensus: 'qbft',
  schema: ({ nodes }) => nodes,
  run: async (references, { net, conducts }) => conducts.end(await net.resolve(references)),
})
