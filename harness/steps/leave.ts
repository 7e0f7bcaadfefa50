import { originalOf } from '../network/keys.ts'
import { defineStep } from './step.ts'

export const leaveStep = defineStep({
  name: 'leave',
  summary:
    'Takes nodes out of the network: the end of the run does not start them again. A validator is first voted out, or removed from the contract, in the background, and stops once it is out. Joins and leaves of validators take effect one at a time, in order.',
  examples: ['leave: v3', 'leave: f0'],
  schema: ({ nodes }) => nodes,
  async run(references, { net, membership }) {
    for (const node of await net.resolve(references)) {
      if (net.nodes.get(node).plan.role === 'validator' && !originalOf(node))
        membership.request({ node, action: 'remove' })
      else await net.nodes.retire(node)
    }
  },
  fuzz: {
    role: 'fault',
    weight: 3,
    args(world) {
      const stays = (name: string) =>
        world.validators().includes(name) && (world.faulty.size > 0 || world.validators().length <= 2)
      return world.one(world.names().filter((name) => !stays(name)))
    },
    after: (name: string, world) => world.set(name, 'left'),
  },
})
