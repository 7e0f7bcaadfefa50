import { z } from 'zod'
import { formatDuration } from '../../base/duration.ts'
import { InputError } from '../../base/errors.ts'
import { chainTotals } from '../history/canonical-chain.ts'
import { percentilesOf, propagationDelays, waitsOf } from '../history/performance.ts'
import type { Devnet } from '../runner/devnet.ts'
import { ExpectationError } from '../runner/errors.ts'
import { duration, integer } from '../scenario/values.ts'
import type { StepContext } from './step.ts'

// Expectations on what has been measured in the run so far.

const RANKS = ['p50', 'p95', 'p99'] as const
const rankBounds = { p50: duration.optional(), p95: duration.optional(), p99: duration.optional() }
const isAnyGiven = (bounds: object) =>
  Object.entries(bounds).some(([key, value]) => key !== 'method' && value !== undefined)

type RankBounds = Partial<Record<(typeof RANKS)[number], number>>

export const propagationBounds = z.union([
  duration.transform((p95): RankBounds => ({ p95 })),
  z.strictObject(rankBounds).refine(isAnyGiven, 'expected p50, p95 or p99'),
])

export const readBounds = z
  .strictObject({
    failed: integer(0).optional(),
    behind: integer(0).optional(),
    ...rankBounds,
    method: z.string().optional(),
  })
  .refine(isAnyGiven, 'expected failed, behind, p50, p95 or p99')

export async function expectPropagation(net: Devnet, bounds: RankBounds, on?: string[]): Promise<void> {
  await net.refresh()
  const overdueMs = Math.min(...RANKS.flatMap((rank) => bounds[rank] ?? []))
  // Each look at a node's waits goes through the whole history, and a node at the top has none.
  const top = chainTotals(net.history).blocks
  const lagging = (on ?? net.running()).filter((node) => net.height([node]) < top)
  const awaited = lagging.flatMap((node) => waitsOf(net.history, node, net.height([node]), net.nowMs()))
  const delays = [...propagationDelays(net.history, on), ...awaited.filter((ms) => ms > overdueMs)]
  if (delays.length === 0) throw new InputError('no block has gone from one node to another yet')
  holdTo(bounds, delays, 'block propagation')
}

export async function expectReads(
  { net: { history }, reads: loads }: StepContext,
  { failed = 0, behind, method, ...ranks }: z.output<typeof readBounds>,
): Promise<void> {
  await loads.answered()
  const reads = history.all('read').filter((read) => read.method === (method ?? read.method))
  if (reads.length === 0)
    throw new InputError(`no read${method ? ` of ${method}` : ''} has ended yet: start a load of kind reads`)
  const failures = reads.filter(({ failure }) => failure !== undefined)
  if (failures.length > failed)
    throw new ExpectationError(
      `expected at most ${failed} failed reads, but ${failures.length} of ${reads.length} failed`,
      {
        details: failures
          .slice(0, 5)
          .map((read) => `${read.method} through ${read.via} at ${formatDuration(read.atMs)}: ${read.failure}`),
      },
    )
  if (behind !== undefined && !reads.some((read) => read.behind !== undefined))
    throw new InputError('no read has told of a head yet, so none can be behind')
  const stale = reads.find((read) => (read.behind ?? 0) > (behind ?? Number.POSITIVE_INFINITY))
  if (stale)
    throw new ExpectationError(
      `expected no read more than ${behind} blocks behind, but ${stale.method} through ${stale.via} was ${stale.behind} behind at ${formatDuration(stale.atMs)}`,
    )
  // A read that failed was not quick, however soon it did.
  holdTo(
    ranks,
    reads.map(({ durationMs, failure }) => (failure === undefined ? durationMs : Number.POSITIVE_INFINITY)),
    method ?? 'reads',
  )
}

function holdTo(bounds: RankBounds, samplesMs: number[], subject: string): void {
  const found = percentilesOf(samplesMs)
  const rank = RANKS.find((each) => found && found[each] > (bounds[each] ?? Number.POSITIVE_INFINITY))
  if (found && rank)
    throw new ExpectationError(
      `expected a ${rank} of at most ${formatDuration(bounds[rank] ?? 0)} for ${subject}, but over ${found.count} samples it is ${Number.isFinite(found[rank]) ? `${found[rank]}ms` : 'a failure'}`,
    )
}
