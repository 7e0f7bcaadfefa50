import { bigIntMax } from '@ethereumjs/util'
import { z } from 'zod'
import { toQuantity } from '../../../../base/hex.ts'
import { GAS_PER_BLOB } from '../../chain/fee-market.ts'
import { effectiveGasPrice } from '../../chain/transaction-rules.ts'
import type { BlockPosition, ChainReader, HashedBlock, Header } from '../../chain/types.ts'
import type { Host } from '../../host/host.ts'
import { nextPosition } from '../../pool/next-block.ts'
import { requireBlock } from '../block-id.ts'
import { ERROR_CODE, RpcError } from '../errors.ts'
import { storedBody, walkBack } from '../history.ts'
import { outcomesOf } from '../outcomes.ts'
import { blockNumberOrTag, method, orJsonNumber, quantity64 } from '../params.ts'
import type { RpcMethods } from '../types.ts'

const HISTORY_BLOCKS_MAX = 1024
const PERCENTILES_MAX = 100
const USUAL_TIP_WEI = 1_000_000_000n
/** From this share of the gas limit on, transactions compete for room. */
const CROWDED_RATIO = 0.9

const blockCount = orJsonNumber(quantity64)
const rewardPercentiles = z
  .array(z.number().min(0).max(100))
  .max(PERCENTILES_MAX, `expected at most ${PERCENTILES_MAX} percentiles`)
  .refine((list) => list.every((value, at) => value >= (list[at - 1] ?? 0)), 'expected ascending percentiles')
  .default([])

/** What sets the price of gas in a block, mined or still to come. */
type Pricing = BlockPosition & Pick<Header, 'baseFee' | 'excessBlobGas'>

const ratio = (used: bigint, limit: bigint) => (limit === 0n ? 0 : Number(used) / Number(limit))

export function feeMethods({ host, chain }: { host: Host; chain: ChainReader }): RpcMethods {
  const { spec } = chain

  /** The child's own values where there is one: its timestamp may have begun a fork. */
  function pricingAfter({ hash, header }: HashedBlock): Pricing {
    const childHash = chain.hashAt(header.number + 1)
    const child = childHash && chain.header(childHash)
    if (child?.parentHash === hash) return child
    const { number, timestamp } = nextPosition(header, host.clock)
    return {
      number,
      timestamp,
      baseFee: spec.nextBaseFee(header, timestamp),
      excessBlobGas: spec.nextExcessBlobGas(header, timestamp),
    }
  }

  function blobBaseFeeOf(pricing: Pricing): bigint | undefined {
    return pricing.excessBlobGas === undefined ? undefined : spec.blobBaseFee(pricing, pricing.excessBlobGas)
  }

  /** The tip paid at each percentile of the block's gas, cheapest first. */
  function tipsAt(block: HashedBlock, percentiles: number[]): bigint[] {
    const { baseFee, gasUsed } = block.header
    let gasSoFar = 0
    const ladder = outcomesOf(chain, block)
      .map((outcome) => ({
        gas: outcome.gasUsed,
        tip: effectiveGasPrice(outcome.transaction, baseFee) - (baseFee ?? 0n),
      }))
      .sort((a, b) => Number(a.tip - b.tip))
      .map(({ gas, tip }) => {
        gasSoFar += Number(gas)
        return { gasSoFar, tip }
      })
    return percentiles.map(
      (percentile) => ladder.find((rung) => rung.gasSoFar * 100 >= Number(gasUsed) * percentile)?.tip ?? 0n,
    )
  }

  function suggestedTip(): bigint {
    if (spec.genesis.zeroBaseFee) return 0n
    const head = chain.head()
    if (ratio(head.header.gasUsed, head.header.gasLimit) < CROWDED_RATIO) return USUAL_TIP_WEI
    const [median = 0n] = tipsAt(head, [50])
    return bigIntMax(median, USUAL_TIP_WEI)
  }

  return {
    eth_maxPriorityFeePerGas: method([], () => toQuantity(suggestedTip())),

    // The price has to pass both an estimate, which runs in the head's context, and the next block.
    eth_gasPrice: method([], () => {
      const head = chain.head()
      return toQuantity(bigIntMax(head.header.baseFee ?? 0n, pricingAfter(head).baseFee ?? 0n) + suggestedTip())
    }),

    eth_baseFee: method([], () => {
      const { baseFee } = pricingAfter(chain.head())
      if (baseFee === undefined) throw new RpcError(ERROR_CODE.refused, 'there is no base fee before London')
      return toQuantity(baseFee)
    }),

    eth_blobBaseFee: method([], () => {
      const fee = blobBaseFeeOf(pricingAfter(chain.head()))
      if (fee === undefined) throw new RpcError(ERROR_CODE.refused, 'there is no blob base fee before Cancun')
      return toQuantity(fee)
    }),

    eth_feeHistory: method([blockCount, blockNumberOrTag, rewardPercentiles], async (wanted, id, percentiles) => {
      const newest = requireBlock(chain, id)
      const count = Math.min(Number(wanted), HISTORY_BLOCKS_MAX, newest.header.number + 1)
      const headers: Header[] = []
      const rewards: bigint[][] = []
      for await (const { hash, header } of walkBack({ host, chain }, newest.hash, count)) {
        headers.unshift(header)
        if (percentiles.length > 0) rewards.unshift(tipsAt(storedBody(chain, hash), percentiles))
      }
      const pricings = [...headers, pricingAfter(newest)]
      return {
        oldestBlock: toQuantity(newest.header.number + 1 - count),
        baseFeePerGas: pricings.map(({ baseFee }) => toQuantity(baseFee ?? 0n)),
        baseFeePerBlobGas: pricings.map((pricing) => toQuantity(blobBaseFeeOf(pricing) ?? 0n)),
        gasUsedRatio: headers.map(({ gasUsed, gasLimit }) => ratio(gasUsed, gasLimit)),
        blobGasUsedRatio: headers.map((header) =>
          ratio(header.blobGasUsed ?? 0n, BigInt(spec.maxBlobsPerBlock(header)) * GAS_PER_BLOB),
        ),
        reward: percentiles.length > 0 ? rewards.map((tips) => tips.map(toQuantity)) : undefined,
      }
    }),
  }
}
