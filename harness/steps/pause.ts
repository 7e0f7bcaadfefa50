import { defineNodeStep, nodeFuzz } from './node-step.ts'

export const pauseStep = defineNodeStep({
  name: 'pause',
  summary: 'Freezes nodes, with their memory and connections, until `resume`.',
  examples: ['pause: v1'],
  act: (nodes, name) => nodes.pause(name),
  undo: { status: 'paused', by: 'resume' },
  fuzz: nodeFuzz({ role: 'fault', from: ['up'], to: 'paused' }),
})
