import { defineNodeStep } from './node-step.ts'

export const wipeStep = defineNodeStep({
  name: 'wipe',
  summary: 'Stops nodes and deletes their data. They keep their keys.',
  examples: ['wipe: v1'],
  act: (nodes, name) => nodes.wipe(name),
  undo: { status: 'wiped', by: 'restart' },
  fuzz: {
    role: 'fault',
    weight: 3,
    args: (world) => world.one(world.names().filter((name) => world.bears(name, 'wiped'))),
    after(name: string, world) {
      world.set(name, 'down')
      if (world.validators().includes(name)) world.faulty.add(name)
    },
  },
})
