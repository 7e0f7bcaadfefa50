import { defineNodeStep, nodeFuzz } from './node-step.ts'

export const restartStep = defineNodeStep({
  name: 'restart',
  summary: 'Starts nodes again, and waits until they answer. One that is up is stopped first.',
  examples: ['restart: v1', 'restart: down'],
  act: (nodes, name) => nodes.restart(name),
  fuzz: nodeFuzz({ role: 'remedy', weight: 4, from: ['down', 'unsure'], to: 'up' }),
})
