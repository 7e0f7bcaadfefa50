import { defineNodeStep } from './node-step.ts'

export const wipeStep = defineNodeStep({
  name: 'wipe',
  summary: 'Stops nodes and deletes their data. They keep their keys.',
  examples: ['wipe: v1'],
  act: (nodes, name) => nodes.wipe(name),
  undo: { status: 'wiped', by: 'restart' },
})
