import { z } from 'zod'
import { InputError } from '../../base/errors.ts'
import { LOADS } from '../load/index.ts'
import { type LoadKind, obstacleTo } from '../load/kind.ts'
import { chainTerms } from '../load/terms.ts'
import { baseGenesis } from '../network/base-genesis.ts'
import { count } from '../scenario/values.ts'
import { defineStep } from './step.ts'

const TPS_DEFAULT = 20
const TPS_MIN = 0.01
const TPS_MAX = 5000

export const loadStep = defineStep({
  name: 'load',
  summary: 'Sends seeded transactions in the background, until stopLoad or the end, or just so many.',
  examples: ['load: { kind: mixed, tps: 20 }', 'load: { kind: erc20, count: 100, via: [v0, f0] }', 'load'],
  schema: ({ nodes, network, loads }) =>
    z
      .strictObject({
        kind: z
          .enum(loads.map(({ name }) => name))
          .default('transfers')
          .superRefine((name, context) => {
            const obstacle = obstacleTo(kindNamed(name, loads), chainTerms(baseGenesis(network), network.consensus))
            if (obstacle) context.addIssue(obstacle)
          })
          .describe('What to send: one of `chainquake list loads`. By default transfers.'),
        tps: z
          .number()
          .min(TPS_MIN)
          .max(TPS_MAX)
          .default(TPS_DEFAULT)
          .describe(`Transactions a second, from ${TPS_MIN} to ${TPS_MAX}. By default ${TPS_DEFAULT}.`),
        count: count.optional().describe('Sends exactly this many; stopLoad and the end wait for the last.'),
        via: nodes.optional().describe('The nodes to send to, while they run. By default all.'),
      })
      .prefault({}),
  async run({ kind, tps, count, via }, { net, traffic, catalogue }) {
    const names = via && (await net.resolve(via))
    if (names?.length === 0)
      throw new InputError(`the load has no node to send to: via names none (${via?.join(', ')})`)
    traffic.startLoad({ kind: kindNamed(kind, catalogue.loads), tps, count, via: names })
  },
  fuzz: {
    role: 'load',
    keeps: ['count'],
    args(world) {
      const { fc } = world
      const terms = chainTerms(baseGenesis(world.network), world.network.consensus)
      // The first blob of a process costs seconds, and each later one as much as a whole run.
      const kinds = LOADS.filter((kind) => !kind.hasBlobs && !obstacleTo(kind, terms)).map(({ name }) => name)
      const perBlock = fc.constantFrom(1, 2, 4).map((count) => (1000 * count) / world.blockMs)
      return fc.record({
        kind: fc.oneof(fc.constantFrom(...kinds), fc.constantFrom(...kinds), fc.constant('mixed')),
        tps: perBlock,
        count: world.number(4, 31),
      })
    },
  },
})

function kindNamed(name: string, loads: readonly LoadKind[]) {
  const kind = loads.find((entry) => entry.name === name)
  if (!kind) throw new InputError(`no kind of load is named ${name}`)
  return kind
}
