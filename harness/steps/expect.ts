import { z } from 'zod'
import { converge } from '../runner/convergence.ts'
import { expectNoFinality, finalizeBlocks } from '../runner/finality.ts'
import { gainBlocks, reachHeights, resolveWatched } from '../runner/progress.ts'
import { anyNumber, duration } from '../scenario/values.ts'
import { BLOCK_NUMBER_MAX, blockCount, countUpTo } from './bounds.ts'
import { expectReorg, expectStall, expectValidators } from './expectations.ts'
import { expectPropagation, expectReads, propagationBounds, readBounds } from './measures.ts'
import { expectMetric, isOfGateway, metricSelector } from './metric.ts'
import { defineStep } from './step.ts'

/** More than a network has nodes, since a vote can name any address. */
const VALIDATORS_MAX = 1000

const CONDITIONS = [
  'progress',
  'height',
  'converged',
  'validators',
  'stalled',
  'finalized',
  'unfinalized',
  'reorged',
  'metric',
  'propagation',
  'reads',
] as const

export const expectStep = defineStep({
  name: 'expect',
  summary: 'Demands one thing of the network, and fails the scenario if it does not come about.',
  examples: [
    'expect: { progress: 3, within: 30s }',
    'expect: { converged: true, within: 30s }',
    'expect: { validators: [v0, v1, v2, v3] }',
    'expect: { stalled: 10s, on: [v3, f0] }',
    'expect: { finalized: 8 }',
    'expect: { metric: chainquake_peers, atLeast: 3, on: v0, within: 10s }',
    'expect: { propagation: 500ms }',
    'expect: { reads: { failed: 0, behind: 4, p99: 200ms } }',
  ],
  schema: ({ nodes, network }) =>
    z
      .strictObject({
        progress: blockCount.optional().describe('Each node gains this many blocks.'),
        height: countUpTo(BLOCK_NUMBER_MAX).optional().describe('Each node reaches this block.'),
        converged: z
          .literal(true)
          .optional()
          .describe(
            'Each node comes to hold the highest block that any holds now; under proof of stake, they come to be on one branch.',
          ),
        validators: z
          .union([countUpTo(VALIDATORS_MAX), nodes])
          .optional()
          .describe('Each node reports this many validators, or exactly these.'),
        stalled: duration
          .optional()
          .describe(
            'No new block for this long. One already being decided may still land, and the time then counts from it.',
          ),
        finalized: blockCount
          .optional()
          .describe('Each node finalizes a block this far above the highest that is finalized now.'),
        unfinalized: duration
          .optional()
          .describe(
            'No block is finalized for this long, counted from when the votes already cast have had their effect.',
          ),
        reorged: blockCount
          .optional()
          .describe('Each node has abandoned at least this many blocks at once, now or earlier in the run.'),
        metric: metricSelector
          .refine((metric) => network.gateway || !isOfGateway(metric), 'this network has no gateway')
          .optional()
          .describe(
            'This [metric](monitoring.md) of each node, or of the gateway, is in its bounds: at once, or `within` a time. The series that have the labels given are added up; if there is none, the run is inconclusive.',
          ),
        atLeast: anyNumber.optional().describe('For `metric`.'),
        atMost: anyNumber.optional().describe('For `metric`.'),
        propagation: propagationBounds
          .optional()
          .describe(
            'Over the run so far, 95% of the time a node had a block at most this long after the first node did. A block that it still lacks counts with its age. A map can bound `p50`, `p95` and `p99`.',
          ),
        reads: readBounds
          .optional()
          .describe(
            'Bounds on the reads so far, whose answers it waits for, or on those of one `method`: how many `failed` (default: 0), how many blocks `behind` a head was, and `p50`, `p95` and `p99`.',
          ),
        on: nodes.optional().describe('The nodes to watch. Default: every running node.'),
        within: duration
          .optional()
          .describe(
            'The time allowed. Default: as long as blocks keep coming within the liveness bound; for `validators`, that bound once the pending joins and leaves have had their blocks.',
          ),
      })
      .refine((args) => CONDITIONS.filter((key) => args[key] !== undefined).length === 1, {
        error: `expected exactly one of ${CONDITIONS.join(', ')}`,
      })
      .refine((args) => (args.stalled ?? args.unfinalized) === undefined || args.within === undefined, {
        path: ['within'],
        error: 'stalled and unfinalized give their own time, and take no within',
      })
      .refine(({ metric, atLeast, atMost }) => (metric === undefined) === ((atLeast ?? atMost) === undefined), {
        error: 'metric goes with atLeast, atMost or both',
      })
      .refine(({ propagation, reads, within }) => !(propagation ?? reads) || within === undefined, {
        path: ['within'],
        error: 'propagation and reads are of the run so far, and take no within',
      })
      .refine(({ metric = '', reads, on }) => !(reads || isOfGateway(metric)) || on === undefined, {
        path: ['on'],
        error: "reads and the gateway's metrics take no on",
      }),
  demands: ({ metric, on }) => (metric && !isOfGateway(metric) ? [{ ability: 'operations', on }] : []),
  waitsMs: ({ stalled, unfinalized, progress, height, finalized }, { blockTimeMs }) =>
    stalled ?? unfinalized ?? (progress ?? height ?? finalized ?? 0) * blockTimeMs,
  async run(args, context) {
    const { progress, height, converged, validators, stalled, finalized, unfinalized, reorged, metric, on, within } =
      args
    const { net } = context
    const demand = { on: on && (await resolveWatched(net, on)), withinMs: within }
    if (progress) await gainBlocks(net, progress, demand)
    if (height) await reachHeights(net, () => height, { ...demand, what: `block ${height}` })
    if (converged) await converge(net, demand)
    if (validators)
      await expectValidators(
        context,
        typeof validators === 'number' ? validators : await net.resolve(validators),
        demand,
      )
    if (stalled !== undefined) await expectStall(net, stalled, demand.on)
    if (finalized) await finalizeBlocks(net, finalized, demand)
    if (unfinalized !== undefined) await expectNoFinality(net, unfinalized, demand.on)
    if (reorged) await expectReorg(net, reorged, demand)
    if (metric) await expectMetric(net, { ...args, metric }, demand)
    if (args.propagation) await expectPropagation(net, args.propagation, demand.on)
    if (args.reads) await expectReads(context, args.reads)
  },
})
