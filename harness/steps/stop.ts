import { defineNodeStep } from './node-step.ts'

export const stopStep = defineNodeStep({
  name: 'stop',
  summary: 'Shuts nodes down cleanly.',
  examples: ['stop: v1'],
  act: (nodes, name) => nodes.stop(name),
  undo: { status: 'stopped', by: 'restart' },
})
