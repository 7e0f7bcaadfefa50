import { type Hex, ZERO_HASH } from '../../base/hex.ts'
import type { Random } from '../../base/random.ts'
import { fundedAccounts } from '../network/keys.ts'
import { GATEWAY } from '../network/roles.ts'
import type { Devnet } from '../runner/devnet.ts'
import { isFailedCall, NodeUnreachableError } from '../runner/errors.ts'
import type { LoadOrder } from './load.ts'
import { nextDueAtMs } from './pace.ts'

export const READS = {
  name: 'reads',
  summary:
    "No transactions, but a dapp's reads: heads, blocks, balances, calls, logs and receipts. They go through the gateway, if there is one, and the report gives p50, p95 and p99 by method.",
}

/** Past this a read fails at once, so that a slow endpoint does not lower the rate and hide its own slowness. */
const UNANSWERED_MAX = 1000

interface Subject {
  account: Hex
  transaction: Hex
}

/** Each has an answer other than null on any node that is up, but for the receipt. */
const CALLS: [method: string, params: (subject: Subject) => unknown[]][] = [
  ['eth_blockNumber', () => []],
  ['eth_getBlockByNumber', () => ['latest', false]],
  ['eth_getBalance', ({ account }) => [account, 'latest']],
  ['eth_call', ({ account }) => [{ to: account, data: '0x' }, 'latest']],
  ['eth_getLogs', () => [{ fromBlock: 'latest', toBlock: 'latest' }]],
  ['eth_getTransactionReceipt', ({ transaction }) => [transaction]],
]

/** The loads that only read. */
export class Reads {
  readonly #net: Devnet
  readonly #random: Random
  readonly #loads: { ending: AbortController; isCounted: boolean; done: Promise<void> }[] = []
  readonly #unanswered = new Set<Promise<void>>()
  #sendingCount = 0

  constructor(net: Devnet, random: Random) {
    this.#net = net
    this.#random = random
  }

  /** Of the loads that have more to send. */
  get sendingCount(): number {
    return this.#sendingCount
  }

  start(order: Omit<LoadOrder, 'kind'>): void {
    const ending = new AbortController()
    const done = this.#run(order, ending.signal)
    this.#loads.push({ ending, isCounted: order.count !== undefined, done })
    this.#net.background(() => done)
  }

  /** A counted load first sends all. Resolves when every read is recorded. */
  async stop(): Promise<void> {
    const loads = this.#loads.splice(0)
    for (const { ending, isCounted } of loads) if (!isCounted) ending.abort()
    await Promise.allSettled(loads.map(({ done }) => done))
    await this.answered()
  }

  /** Resolves when the reads that are under way now are recorded. */
  async answered(): Promise<void> {
    await Promise.allSettled(this.#unanswered)
  }

  async #run({ tps, count, via }: Omit<LoadOrder, 'kind'>, signal: AbortSignal): Promise<void> {
    const net = this.#net
    let dueAtMs = net.nowMs()
    this.#sendingCount++
    for (let sent = 0; sent !== count && !signal.aborted && !net.closing.aborted; sent++) {
      const endpoints = via ?? this.#defaultEndpoints()
      const read = this.#read(endpoints[sent % endpoints.length] ?? '').finally(() => this.#unanswered.delete(read))
      this.#unanswered.add(read)
      net.background(() => read)
      dueAtMs = nextDueAtMs(dueAtMs, { nowMs: net.nowMs(), tps })
      if (dueAtMs > net.nowMs()) await net.sleep(dueAtMs - net.nowMs(), signal)
    }
    this.#sendingCount--
  }

  /** With no node running, the reads still go out, and fail. */
  #defaultEndpoints(): string[] {
    if (this.#net.gateway) return [GATEWAY]
    const running = this.#net.running()
    return running.length > 0 ? running : this.#net.nodes.names()
  }

  async #read(via: string): Promise<void> {
    const net = this.#net
    const [method, params] = this.#random.pick(CALLS)
    const subject = {
      account: this.#random.pick(fundedAccounts()).address,
      transaction: net.history.all('submission').at(-1)?.hash ?? ZERO_HASH,
    }
    const [beganMs, top] = [net.nowMs(), net.height(net.running())]
    const outcome: { failure?: string; behind?: number } = {}
    try {
      if (this.#unanswered.size >= UNANSWERED_MAX)
        throw new NodeUnreachableError(`${UNANSWERED_MAX} reads are unanswered`)
      const result = await net.visit<{ number?: Hex } | null>(via, method, params(subject))
      const height = heightIn(method, result)
      if (height) outcome.behind = Math.max(0, top - Number(height))
      if (result === null && method !== 'eth_getTransactionReceipt') outcome.failure = 'it answered null'
    } catch (error) {
      if (!isFailedCall(error)) throw error
      outcome.failure = error.message
    }
    net.record({ type: 'read', via, method, durationMs: Math.round(1000 * (net.nowMs() - beganMs)) / 1000, ...outcome })
  }
}

/** The head that an answer tells of, if it does. */
function heightIn(method: string, result: { number?: Hex } | null): unknown {
  if (method === 'eth_blockNumber') return result
  return method === 'eth_getBlockByNumber' ? result?.number : undefined
}
