import { z } from 'zod'
import { nodePlan, originalOf } from '../network/keys.ts'
import { misfitOf } from '../network/plan-clients.ts'
import { clientSchema } from '../scenario/client-section.ts'
import { defineStep } from './step.ts'

const JOINS_DRAWN_MAX = 2

export const joinStep = defineStep({
  name: 'join',
  summary:
    'Starts a new node. A validator is then voted in, or added to the contract, in the background once it has synced: `expect: { validators }` waits for that.',
  examples: ['join: { name: v4, role: validator }', 'join: { name: f1, role: follower }'],
  schema: ({ newNode, network, files }) =>
    z.strictObject({
      name: newNode
        .refine((name) => !originalOf(name), 'a name that ends in -twin is for the twin step')
        .describe('Its name.'),
      role: z.enum(['validator', 'follower']).describe('`validator` or `follower`.'),
      client: z
        .lazy(() => clientSchema(files))
        .superRefine((client, context) => {
          const misfit = misfitOf(client, network, { isJoining: true })
          if (misfit) context.addIssue(misfit)
        })
        .optional()
        .describe("The [client](clients.md) that it runs. Default: the network's."),
      admit: z
        .boolean()
        .optional()
        .describe('With `false` a validator only gets its key, for a transition or your own votes to admit.'),
    }),
  introduces: ({ name }) => [name],
  joins: ({ name, role, client }) => ({ name, isValidator: role === 'validator', client }),
  async run({ name, role, client, admit = true }, { net, membership, variables }) {
    const plan = { ...nodePlan(name, role), client: client ?? net.plan.defaultClient }
    variables.set(name, plan.key.address)
    await net.add(plan)
    await net.nodes.restart(name)
    if (role === 'validator' && admit) membership.request({ node: name, action: 'add' })
  },
  fuzz: {
    role: 'fault',
    weight: 3,
    args(world) {
      const { fc, nodes } = world
      const named = (prefix: string, role: string) => ({
        name: `${prefix}${[...nodes.values()].filter((node) => node.role === role).length}`,
        role,
      })
      if (nodes.size >= world.network.validators + world.network.followers + JOINS_DRAWN_MAX) return undefined
      return fc.constantFrom(named('f', 'follower'), ...(world.faulty.size === 0 ? [named('v', 'validator')] : []))
    },
    after({ name, role }: { name: string; role: 'validator' | 'follower' }, world) {
      world.nodes.set(name, { role, state: 'up' })
    },
  },
})
