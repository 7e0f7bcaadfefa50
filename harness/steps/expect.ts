import { z } from 'zod'
import { formatDuration } from '../../base/duration.ts'
import type { Hex } from '../../base/hex.ts'
import type { Devnet } from '../runner/devnet.ts'
import { ExpectationError, ignoreUnreachable } from '../runner/errors.ts'
import { describeChange } from '../runner/membership.ts'
import {
  concernedBy,
  converge,
  type Demand,
  gainBlocks,
  patienceMs,
  reachHeights,
  resolveWatched,
} from '../runner/progress.ts'
import { count, duration } from '../scenario/values.ts'
import { qbftSettingsAt } from '../verify/qbft-schedule.ts'
import { defineStep, type StepContext } from './step.ts'

const CONDITIONS = ['progress', 'height', 'converged', 'validators', 'stalled'] as const
/** A proposal, the prepares, the commits, and the announcement of the block. */
const TRIPS_PER_BLOCK = 4

export const expectStep = defineStep({
  name: 'expect',
  summary: 'Demands one thing of the network, and fails the scenario if it does not come about.',
  examples: [
    'expect: { progress: 3, within: 30s }',
    'expect: { converged: true, within: 30s }',
    'expect: { validators: [v0, v1, v2, v3] }',
    'expect: { stalled: 10s, on: [v3, f0] }',
  ],
  schema: ({ nodes }) =>
    z
      .strictObject({
        progress: count.optional().describe('Each node gains this many blocks.'),
        height: count.optional().describe('Each node reaches this block.'),
        converged: z.literal(true).optional().describe('Each node comes to hold the highest block that any holds now.'),
        validators: z
          .union([count, nodes])
          .optional()
          .describe('Each node reports this many validators, or exactly these.'),
        stalled: duration
          .optional()
          .describe(
            'No new block for this long. One already being decided may still land, and the time then counts from it.',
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
      .refine((args) => args.stalled === undefined || args.within === undefined, {
        path: ['within'],
        error: 'stalled gives its own time, and takes no within',
      }),
  async run({ progress, height, converged, validators, stalled, on, within }, context) {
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
  },
})

async function expectValidators(
  { net, membership }: StepContext,
  expected: number | string[],
  { on, withinMs }: Demand,
) {
  const beganMs = net.nowMs()
  let deadlineMs = beganMs + (withinMs ?? patienceMs(net))
  // A join or a leave takes a number of blocks, however slow they are, so each of those renews the default time.
  let height = net.height()
  const blocksAllowed = withinMs === undefined ? membership.pending.length * (membership.blocksPerChangeMax() ?? 0) : 0
  const heightMax = height + blocksAllowed
  const wanted =
    typeof expected === 'number' ? `${expected} validators` : `the validators ${expected.toSorted().join(', ')}`
  const dissent = async (node: string) => {
    const set = await net.rpc<Hex[]>(node, 'qbft_getValidatorsByBlockNumber', ['latest']).catch(ignoreUnreachable)
    if (!set) return [`${node} does not answer`]
    const names = set.map((address) => net.history.nameOf(address)).sort()
    const agrees =
      typeof expected === 'number' ? names.length === expected : String(names) === String(expected.toSorted())
    return agrees ? [] : [`${node} reports ${names.length}: ${names.join(', ')}`]
  }
  for (;;) {
    if (height < net.height() && height < heightMax) {
      height = net.height()
      deadlineMs = net.nowMs() + patienceMs(net)
    }
    const nodes = concernedBy(net, on)
    const found = nodes.length > 0 ? (await Promise.all(nodes.map(dissent))).flat() : ['no node is running']
    if (found.length === 0) return
    if (net.nowMs() >= deadlineMs) {
      const pending = membership.pending.map(describeChange).join(', then ')
      const queue = pending ? [`still waiting for ${pending}`] : []
      throw new ExpectationError(`expected ${wanted} within ${formatDuration(deadlineMs - beganMs)}, but ${found[0]}`, {
        details: [...found.slice(1), ...queue, ...(await net.explainStall())],
      })
    }
    await net.nextChange(Math.ceil(deadlineMs - net.nowMs()))
  }
}

async function expectStall(net: Devnet, durationMs: number, on: string[] | undefined) {
  await net.refresh()
  const heightOf = (node: string) => net.observer.heightReached(node)
  const beganMs = net.nowMs()
  const watched = () => on ?? net.nodes.names()
  // Over all nodes, so that one that is only catching up does not count.
  const height = () => Math.max(0, ...watched().map(heightOf))
  // A block that is being decided has until the end of its round.
  const roundMs = Math.min(durationMs, qbftSettingsAt(net.plan.genesis, height()).requestTimeoutMs)
  const inFlightMs = roundMs + TRIPS_PER_BLOCK * net.links.latencyMsMax()

  const before = height()
  const landed = await net.until(() => height() > before, inFlightMs)
  const remainingMs = landed ? durationMs : Math.max(0, durationMs - inFlightMs)
  if (!(await net.until(() => height() > before + (landed ? 1 : 0), remainingMs))) return
  const node = watched().find((each) => heightOf(each) === height())
  const after = formatDuration(net.nowMs() - beganMs)
  throw new ExpectationError(
    `expected a stall of ${formatDuration(durationMs)}, but after ${after} ${node} committed block ${height()}`,
  )
}
