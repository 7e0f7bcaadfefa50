import { defineNodeStep, nodeFuzz } from './node-step.ts'

export const crashStep = defineNodeStep({
  name: 'crash',
  summary: 'Kills nodes without warning. Writes that were not synced may be lost.',
  examples: ['crash: v1', 'crash: [v1, f0]', 'crash: proposer'],
  act: (nodes, name) => nodes.crash(name),
  undo: { status: 'crashed', by: 'restart' },
  fuzz: nodeFuzz({ role: 'fault', weight: 5, from: ['up', 'unsure', 'paused'], to: 'down' }),
})
