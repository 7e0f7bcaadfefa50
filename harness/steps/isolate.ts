import { linkFaultFuzz } from './link-choice.ts'
import { defineStep } from './step.ts'

export const isolateStep = defineStep({
  name: 'isolate',
  summary: 'Cuts each of these nodes off from every other node.',
  examples: ['isolate: v3', 'isolate: proposer'],
  schema: ({ nodes }) => nodes,
  async run(references, { net }) {
    const names = await net.resolve(references)
    await net.links.add('isolate', (from, to, fault) =>
      names.includes(from) || names.includes(to) ? { ...fault, cut: true } : fault,
    )
  },
  undo: ({ net }) => net.links.remove('isolate'),
  fuzz: linkFaultFuzz((world) => world.one(world.names())),
})
