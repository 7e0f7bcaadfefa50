import { z } from 'zod'
import { InputError } from '../../base/errors.ts'
import { LOADS } from '../load/index.ts'
import { type LoadKind, obstacleTo } from '../load/kind.ts'
import { READS } from '../load/reads.ts'
import { chainTerms } from '../load/terms.ts'
import { baseGenesis } from '../network/base-genesis.ts'
import { GATEWAY } from '../network/roles.ts'
import { anyNumber } from '../scenario/values.ts'
import { countUpTo } from './bounds.ts'
import { defineStep } from './step.ts'

const TPS_DEFAULT = 20
const TPS_MIN = 0.01
const TPS_MAX = 5000
const COUNT_MAX = 1_000_000_000
/** A `repeat` can start any number. */
const AT_ONCE_MAX = 10_000

export const loadStep = defineStep({
  name: 'load',
  summary: 'Sends seeded transactions, or reads, in the background, until stopLoad or the end, or just so many.',
  examples: [
    'load: { kind: mixed, tps: 20 }',
    'load: { kind: erc20, count: 100, via: [v0, f0] }',
    'load: { kind: reads, tps: 50 }',
    'load',
  ],
  schema: ({ endpoints, network, loads }) =>
    z
      .strictObject({
        kind: z
          .enum([...new Set([...loads, READS].map(({ name }) => name))])
          .default('transfers')
          .superRefine((name, context) => {
            if (isReads(name, loads)) return
            const obstacle = obstacleTo(kindNamed(name, loads), chainTerms(baseGenesis(network), network.consensus))
            if (obstacle) context.addIssue(obstacle)
          })
          .describe('What to send: one of `chainquake list loads`. By default transfers.'),
        tps: anyNumber
          .pipe(z.number().min(TPS_MIN).max(TPS_MAX))
          .default(TPS_DEFAULT)
          .describe(`Transactions or reads a second, from ${TPS_MIN} to ${TPS_MAX}. By default ${TPS_DEFAULT}.`),
        count: countUpTo(COUNT_MAX)
          .optional()
          .describe('Sends exactly this many; stopLoad and the end wait for the last.'),
        via: endpoints
          .optional()
          .describe(
            'The nodes to send to, while they run. By default all. Reads go to those named whether they run or not, and by default to `gateway` if there is one.',
          ),
      })
      .refine(({ kind, via }) => !(network.gateway && via?.includes(GATEWAY)) || isReads(kind, loads), {
        path: ['via'],
        error: 'only reads go through the gateway',
      })
      .prefault({}),
  waitsMs: ({ tps, count = 0 }) => Math.ceil((1000 * count) / tps),
  async run({ kind, tps, count, via }, { net, traffic, reads, catalogue }) {
    const names = via && (await net.resolveEndpoints(via))
    if (names?.length === 0)
      throw new InputError(`the load has no node to send to: via names none (${via?.join(', ')})`)
    if (traffic.sendingCount + reads.sendingCount >= AT_ONCE_MAX)
      throw new InputError(`this load is one more than the limit of ${AT_ONCE_MAX} at once: stopLoad ends the others`)
    if (isReads(kind, catalogue.loads)) reads.start({ tps, count, via: names })
    else traffic.startLoad({ kind: kindNamed(kind, catalogue.loads), tps, count, via: names })
  },
  undo: ({ reads }) => reads.stop(),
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

/** A module's own kind of that name comes first. */
function isReads(name: string, loads: readonly LoadKind[]): boolean {
  return name === READS.name && !loads.some((kind) => kind.name === name)
}

function kindNamed(name: string, loads: readonly LoadKind[]) {
  const kind = loads.find((entry) => entry.name === name)
  if (!kind) throw new InputError(`no kind of load is named ${name}`)
  return kind
}
