import { defineNodeStep, nodeFuzz } from './node-step.ts'

export const resumeStep = defineNodeStep({
  name: 'resume',
  summary: 'Lets paused nodes run on.',
  examples: ['resume: v1', 'resume: paused'],
  act: (nodes, name) => nodes.resume(name),
  fuzz: nodeFuzz({ role: 'remedy', from: ['paused'], to: 'up' }),
})
