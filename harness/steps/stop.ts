import { defineNodeStep, nodeFuzz } from './node-step.ts'

export const stopStep = defineNodeStep({
  name: 'stop',
  summary: 'Shuts nodes down cleanly.',
  examples: ['stop: v1'],
  act: (nodes, name) => nodes.stop(name),
  undo: { status: 'stopped', by: 'restart' },
  fuzz: nodeFuzz({ role: 'fault', weight: 1, from: ['up', 'unsure'], to: 'down' }),
})
