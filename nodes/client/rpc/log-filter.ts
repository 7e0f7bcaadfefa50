import { z } from 'zod'
import type { Hex } from '../../../base/hex.ts'
import { bloomBits } from '../chain/receipt.ts'
import type { Log } from '../chain/types.ts'
import { address, blockNumberOrTag, hash } from './params.ts'

const TOPIC_POSITIONS_MAX = 4
const ALTERNATIVES_MAX = 1000

/** One value or a list of them, as a list. An empty list allows any value. */
function alternatives<Item extends z.ZodType>(item: Item) {
  return z.preprocess(
    (value) => [value ?? []].flat(),
    z.array(item).max(ALTERNATIVES_MAX, `expected at most ${ALTERNATIVES_MAX} alternatives`),
  )
}

/** A null among the alternatives allows any topic too. */
const topicAlternatives = alternatives(hash.nullable()).transform((topics) =>
  topics.every((topic) => topic !== null) ? topics : [],
)

export const logFilter = z
  .strictObject({
    fromBlock: blockNumberOrTag.nullish(),
    toBlock: blockNumberOrTag.nullish(),
    blockHash: hash.nullish(),
    address: alternatives(address).optional(),
    topics: z
      .array(topicAlternatives)
      .max(TOPIC_POSITIONS_MAX, `expected at most ${TOPIC_POSITIONS_MAX} topics`)
      .nullish(),
  })
  .refine(
    ({ blockHash, fromBlock, toBlock }) => !blockHash || (fromBlock ?? toBlock ?? null) === null,
    'expected either blockHash or fromBlock and toBlock, not both',
  )

/** For the logs of blocks to come. */
export const liveLogFilter = logFilter
  .refine(({ blockHash }) => !blockHash, 'expected no blockHash: eth_getLogs serves the logs of one block')
  .refine(
    ({ fromBlock, toBlock }) => typeof fromBlock !== 'number' || typeof toBlock !== 'number' || fromBlock <= toBlock,
    'expected fromBlock not to be after toBlock',
  )

export type LogFilter = z.output<typeof logFilter>

interface LogMatcher {
  /** False only if no log under this bloom can match. */
  mayMatch(bloom: Hex): boolean
  matches(log: Log): boolean
}

export function createLogMatcher(filter: LogFilter): LogMatcher {
  const addresses = new Set(filter.address)
  const topics = (filter.topics ?? []).map((values) => new Set(values))
  const conditions = [addresses, ...topics].filter(({ size }) => size > 0).map((values) => [...values].map(bloomBits))
  const allows = (values: Set<Hex>, value: Hex | undefined) =>
    value !== undefined && (values.size === 0 || values.has(value))

  return {
    mayMatch: (bloom) =>
      !/^0x0*$/.test(bloom) &&
      conditions.every((values) => values.some((bits) => bits.every((bit) => hasBit(bloom, bit)))),
    // As in geth, a position that allows any topic still needs the log to have one there.
    matches: (log) => allows(addresses, log.address) && topics.every((values, at) => allows(values, log.topics[at])),
  }
}

function hasBit(bloom: Hex, bit: number): boolean {
  const digit = Number.parseInt(bloom.charAt(bloom.length - 1 - (bit >> 2)), 16)
  return (digit & (1 << (bit & 3))) !== 0
}
