import { originalOf, twinNameOf } from '../network/keys.ts'
import { NODE_ROLES } from '../network/roles.ts'
import { byzantineFuzz, resolveValidators } from './byzantine-step.ts'
import { defineStep } from './step.ts'

const byzantine = byzantineFuzz()

export const twinStep = defineStep({
  name: 'twin',
  summary:
    "Starts a second node with a validator's key, named as in `v1-twin`. Each is honest, and together they are one Byzantine validator; a partition lets them tell two sides different things. The end of the run stops the twin.",
  examples: ['twin: v1'],
  schema: ({ node }) =>
    node.refine(
      (name) => !(name in NODE_ROLES) && !originalOf(name),
      'expected the name of a validator that is no twin',
    ),
  introduces: (name) => [twinNameOf(name)],
  async run(name, { net }) {
    await resolveValidators(net, name)
    await net.add({ ...net.nodes.get(name).plan, name: twinNameOf(name) })
    await net.nodes.restart(twinNameOf(name))
  },
  async undo({ net: { nodes } }) {
    for (const name of nodes.names()) if (originalOf(name)) await nodes.retire(name)
  },
  fuzz: {
    ...byzantine,
    args: (world) =>
      world.one(
        world.validators().filter((name) => !world.nodes.has(twinNameOf(name)) && world.bears(name, 'byzantine')),
      ),
    after(name: string, world) {
      world.faulty.add(name)
      world.nodes.set(twinNameOf(name), { role: 'twin', state: 'up' })
    },
  },
})
