import { z } from 'zod'
import { InputError } from '../../base/errors.ts'
import { nodePlan, originalOf } from '../network/keys.ts'
import { NODE_KINDS, type NodePlan } from '../network/plan.ts'
import { misfitOf } from '../network/plan-clients.ts'
import { misfitOfPlan, relaysVotes } from '../network/plan-nodes.ts'
import { arePeers, checkTopology } from '../network/topology.ts'
import { clientSchema } from '../scenario/client-section.ts'
import { historySetting } from '../scenario/operations-section.ts'
import { defineStep } from './step.ts'
import { variable } from './variables.ts'

const JOINS_DRAWN_MAX = 2

export const joinStep = defineStep({
  name: 'join',
  summary:
    'Starts a new node. A validator is then voted in, or added to the contract, in the background once it has synced: `expect: { validators }` waits for that.',
  examples: [
    'join: { name: v4, role: validator }',
    'join: { name: f1, role: follower }',
    'join: { name: p0, role: public, peers: [f0], history: 64 }',
  ],
  schema: ({ newNode, nodes, network, files }) =>
    z.strictObject({
      name: newNode
        .refine((name) => !originalOf(name), 'a name that ends in -twin is for the twin step')
        .describe('Its name.'),
      role: z.enum(NODE_KINDS).describe('`validator`, `follower`, `sentry` or `public`.'),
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
      history: historySetting
        .optional()
        .describe("How much [history](operations.md) it keeps. Default: the network's."),
      from: variable.optional().describe('A `snapshot` or an `archive` to start from, whenever it has no data.'),
      peers: nodes
        .optional()
        .describe('Its only peers, but for later nodes that name it. Default: those outside the topology.'),
      gateway: z
        .boolean()
        .refine((isBehind) => !isBehind || network.gateway, 'this network has no gateway')
        .optional()
        .describe('With `true` the gateway serves from it too.'),
    }),
  introduces: ({ name }) => [name],
  joins: ({ name, role, client }) => ({ name, isValidator: role === 'validator', client }),
  async run(
    { name, role, client, admit = true, history, from, peers, gateway },
    { net, membership, variables, saved },
  ) {
    const origin = from === undefined ? undefined : saved.get(from.slice(1))
    if (from !== undefined && !origin) throw new InputError(`${from} is no snapshot or archive of this run`)
    if (role === 'sentry' && !net.plan.beacon && !net.plan.hasSentries)
      throw new InputError('a sentry can only join a network that began with sentries: its validators send to no other')
    const plan: NodePlan = {
      ...nodePlan(name, role),
      client: client ?? net.plan.defaultClient,
      retention: history === 'archive' ? undefined : (history ?? net.plan.defaultRetention),
      relaysVotes: relaysVotes(role, net.plan),
      origin,
      peers: peers && (await net.resolve(peers)),
      isBehindGateway: gateway,
    }
    const misfit = misfitOfPlan(plan)
    if (misfit) throw new InputError(misfit)
    if (!net.nodes.names((other) => other.status !== 'left' && arePeers(plan, other.plan)).length)
      throw new InputError(`${name} would have no peer, since the topology lists every node: give it peers`)
    const present = net.nodes.names(({ status }) => status !== 'left').map((other) => net.nodes.get(other).plan)
    if (peers) checkTopology([...present, plan], { isQbft: !net.plan.beacon })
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
