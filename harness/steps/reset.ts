import { z } from 'zod'
import { chooseLinks, linkChoice, onLinks } from './link-choice.ts'
import { defineStep } from './step.ts'

export const resetStep = defineStep({
  name: 'reset',
  summary:
    'Breaks the connections on some links, or on all, once. What was in flight is lost, and the nodes dial again.',
  examples: ['reset', 'reset: { on: proposer }', 'reset: { from: v0, to: v1 }'],
  schema: (parts) => z.strictObject(linkChoice(parts)).optional(),
  run: async (choice, { net }) => net.links.reset(await chooseLinks(net, choice ?? {})),
  fuzz: { role: 'fault', weight: 1, args: (world) => onLinks(world, world.fc.constant({})) },
})
