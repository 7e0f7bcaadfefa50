import type { Hex } from '../../../base/hex.ts'
import type { Host } from '../host/host.ts'
import type { Usage } from '../host/usage.ts'
import { type Lease, openLease, type PrewarmTask } from './lease.ts'
import { LEASE_RULES, type LeaseRules } from './lease-rules.ts'
import { type CacheSizes, StateCache } from './state-cache.ts'

const LIMITS: CacheSizes = { accounts: 20_000, slots: 100_000, codeBytes: 16 * 1024 * 1024 }

interface Payload {
  number: number
  hash: Hex
  parentHash: Hex
  tasks: readonly PrewarmTask[]
}

/** Keeps one cache, that of the last valid payload, and is the only way to it. */
interface Lender {
  /** Runs a payload and its tasks on a cache that nobody else uses. The payload is valid if `run` resolves. */
  lend<Result>(payload: Payload, run: (lease: Lease) => Promise<Result>): Promise<Result>
  /** The block whose state the kept cache holds. */
  label(): Hex | undefined
  /** Of the fullest cache so far. */
  usage(): Usage[]
}

interface LenderOptions {
  host: Pick<Host, 'emit' | 'log' | 'spawn' | 'yield'>
  limits?: CacheSizes
  rules?: Partial<LeaseRules>
}

interface Guarded {
  readonly id: number
  readonly cache: StateCache
  label?: Hex
  isLeased: boolean
}

export function createLender({ host, limits = LIMITS, rules }: LenderOptions): Lender {
  const { isStillHeld, labelAfter } = { ...LEASE_RULES, ...rules }
  const lastIds = { cache: 0, lease: 0, task: 0 }
  const peaks: CacheSizes = { accounts: 0, slots: 0, codeBytes: 0 }
  const fresh = (): Guarded => ({ id: ++lastIds.cache, cache: new StateCache(limits), isLeased: false })
  let kept = fresh()

  function notePeaks(cache: StateCache): void {
    const sizes = cache.sizes()
    for (const kind of ['accounts', 'slots', 'codeBytes'] as const) peaks[kind] = Math.max(peaks[kind], sizes[kind])
  }

  return {
    async lend({ number, hash, parentHash, ...payload }, run) {
      const guarded = kept.isLeased ? fresh() : kept
      const { cache } = guarded
      guarded.isLeased = true
      if (guarded.label !== parentHash) cache.clear()

      const id = ++lastIds.lease
      const tasks = new Map(payload.tasks.map((task) => [++lastIds.task, task]))
      const ids = { lease: id, cache: guarded.id, wanted: kept.id, tasks: [...tasks.keys()] }
      host.emit({ type: 'cache-leased', ...ids, number, hash, parentHash })
      const { lease, endPayload } = openLease({
        host,
        id,
        cache,
        tasks,
        isStillHeld,
        wrote: () => notePeaks(cache),
        release() {
          guarded.isLeased = false
        },
      })

      let isValid = false
      try {
        const result = await run(lease)
        isValid = true
        kept = guarded
        return result
      } finally {
        guarded.label = labelAfter({ labelBefore: guarded.label, payload: hash, isValid })
        endPayload()
      }
    },

    label: () => kept.label,

    usage: () => [
      { name: 'cached accounts', size: peaks.accounts, limit: limits.accounts },
      { name: 'cached slots', size: peaks.slots, limit: limits.slots },
      { name: 'cached code bytes', size: peaks.codeBytes, limit: limits.codeBytes },
    ],
  }
}
