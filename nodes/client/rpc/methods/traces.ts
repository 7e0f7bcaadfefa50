import { z } from 'zod'
import type { ChainReader, HashedBlock } from '../../chain/types.ts'
import type { Observer } from '../../execution/observer.ts'
import type { Host } from '../../host/host.ts'
import { type BlockId, notFound, resolveBlock } from '../block-id.ts'
import { ERROR_CODE, RpcError } from '../errors.ts'
import { placeOf, storedState } from '../history.ts'
import { outcomeAt } from '../outcomes.ts'
import { blockHashId, blockNumberOrTag, hash, method } from '../params.ts'
import { callTracer } from '../tracing/calls.ts'
import { opcodeTracer } from '../tracing/opcodes.ts'
import type { Tracer } from '../tracing/tracer.ts'
import type { RpcMethods } from '../types.ts'

const TIMEOUT_MS = { usual: 10_000, max: 300_000 }
const RESULT_BYTES_MAX = 64 * 1024 * 1024
const STEPS_PER_YIELD = 2000
const UNIT_MS: Record<string, number> = { ns: 1e-6, us: 1e-3, µs: 1e-3, ms: 1, s: 1000, m: 60_000, h: 3_600_000 }
const TERM = /(\d+(?:\.\d+)?)(ns|us|µs|ms|s|m|h)/g

const flag = z.boolean().nullish()
const goDuration = z
  .string()
  .max(40)
  .refine((text) => text !== '' && text.replace(TERM, '') === '', 'expected a duration such as "5s" or "300ms"')
  .transform((text) =>
    [...text.matchAll(TERM)].reduce((sum, [, count, unit = '']) => sum + Number(count) * (UNIT_MS[unit] ?? 0), 0),
  )

const traceConfig = z
  .object({
    tracer: z.enum(['', 'callTracer'], 'expected callTracer, or none for the opcodes').nullish(),
    tracerConfig: z
      .strictObject({ onlyTopCall: z.boolean().optional(), withLog: z.literal(false).optional() })
      .nullish(),
    timeout: goDuration.nullish(),
    disableStack: flag,
    disableStorage: flag,
    enableMemory: flag,
    enableReturnData: flag,
    limit: z.int().min(0).nullish(),
  })
  .default({})
type TraceConfig = z.output<typeof traceConfig>

export function traceMethods({ host, chain }: { host: Host; chain: ChainReader }): RpcMethods {
  async function trace(block: HashedBlock, config: TraceConfig, only?: number) {
    if (block.header.number === 0) throw new RpcError(ERROR_CODE.refused, 'genesis is not traceable')
    storedState(chain, block.header.parentHash)
    const deadlineMs = host.clock.monotonicMs() + Math.min(config.timeout ?? TIMEOUT_MS.usual, TIMEOUT_MS.max)
    const tracers = new Map<number, Tracer>()
    let [bytes, steps] = [0, 0]

    function spend(count: number): void {
      bytes += count
      if (bytes > RESULT_BYTES_MAX)
        throw new RpcError(
          ERROR_CODE.limitExceeded,
          'the trace is too long: set limit, or leave out memory or the stack',
        )
    }
    async function pause(): Promise<void> {
      await host.yield()
      if (host.clock.monotonicMs() > deadlineMs) throw new RpcError(ERROR_CODE.limitExceeded, 'execution timeout')
    }
    function observerOf(index: number): Observer | undefined {
      if (only !== undefined && index !== only) return undefined
      const tracer = config.tracer ? callTracer(config.tracerConfig ?? {}, spend) : opcodeTracer(config, spend)
      tracers.set(index, tracer)
      return {
        ...tracer,
        step: (step) =>
          steps++ % STEPS_PER_YIELD === 0 ? pause().then(() => tracer.step?.(step)) : tracer.step?.(step),
      }
    }

    await chain.replay(block.hash, { observerOf })
    return [...tracers].map(([index, tracer]) => {
      const outcome = outcomeAt(chain, block, index)
      return { txHash: outcome.transaction.hash, result: tracer.result(outcome) }
    })
  }

  function traceBlock(id: BlockId, config: TraceConfig) {
    return trace(resolveBlock(chain, id) ?? notFound(id, ERROR_CODE.refused), config)
  }

  return {
    debug_traceBlockByNumber: method([blockNumberOrTag, traceConfig], traceBlock),
    debug_traceBlockByHash: method([blockHashId, traceConfig], traceBlock),
    debug_traceTransaction: method([hash, traceConfig], async (transactionHash, config) => {
      const place = placeOf(chain, transactionHash)
      if (!place) throw new RpcError(ERROR_CODE.refused, 'transaction not found')
      const [entry] = await trace(place.block, config, place.index)
      return entry?.result
    }),
  }
}
