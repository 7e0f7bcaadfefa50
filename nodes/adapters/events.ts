import { z } from 'zod'
import { type Hex, isHexData } from '../../base/hex.ts'
import type { NodeEvent } from '../../base/node-events.ts'

const hex = z.custom<Hex>((value) => isHexData(value))
const count = z.number()
const voteKind = z.enum(['proposal', 'prepare', 'commit', 'round-change'])

export const nodeEvent: z.ZodType<NodeEvent> = z.discriminatedUnion('type', [
  z.object({ type: z.literal('recovered'), number: count, hash: hex }),
  z.object({ type: z.literal('head'), number: count, hash: hex }),
  z.object({ type: z.literal('head-chosen'), hash: hex }),
  z.object({ type: z.literal('persisting') }),
  z.object({ type: z.literal('starved'), number: count, earliest: count }),
  z.object({ type: z.literal('round'), height: count, round: count }),
  z.object({
    type: z.literal('vote'),
    kind: voteKind,
    author: hex,
    height: count,
    round: count,
    digest: hex.nullable(),
    preparedRound: count.optional(),
    hash: hex.optional(),
  }),
  z.object({ type: z.literal('misdeed'), kind: voteKind, height: count }),
  z.object({ type: z.literal('pool-added'), hash: hex }),
  z.object({ type: z.literal('pool-evicted'), hash: hex, size: count, limit: count }),
  z.object({ type: z.literal('listener-lagged'), kind: z.enum(['filter', 'subscription']), limit: count }),
  z.object({
    type: z.literal('cache-leased'),
    lease: count,
    cache: count,
    wanted: count,
    tasks: z.array(count),
    number: count,
    hash: hex,
    parentHash: hex,
  }),
  z.object({ type: z.literal('cache-write'), lease: count, task: count, entries: count }),
  z.object({ type: z.literal('cache-task-ended'), lease: count, task: count }),
  z.object({ type: z.literal('cache-payload-ended'), lease: count, hits: count, misses: count, changed: count }),
  z.object({ type: z.literal('cache-released'), lease: count }),
])
