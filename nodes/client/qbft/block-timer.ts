import type { Header } from '../chain/types.ts'
import type { Clock } from '../host/host.ts'
import type { Pool } from '../pool/types.ts'
import { type BlockSettings, blockPeriodMs, earliestTimestamp } from './schedule.ts'
import type { Scope } from './scope.ts'

interface BlockTimerOptions {
  clock: Clock
  scope: Scope
  pool: Pick<Pool, 'hasExecutable'>
  parent: Pick<Header, 'timestamp'>
  settings: BlockSettings
  /** Called with `idle` at most once, and then with `block-due` once. */
  report(type: 'idle' | 'block-due'): void
}

/** Says when round 0 begins. The function returned is to be called when a transaction has arrived. */
export function startBlockTimer({ clock, scope, pool, parent, settings, report }: BlockTimerOptions): () => void {
  const pacedUntilMs = clock.monotonicMs() + settings.periodOverrideMs
  const earliestWallMs = Number(earliestTimestamp(parent, settings)) * 1000
  const emptyWallMs = (Number(parent.timestamp) + settings.emptyPeriodSeconds) * 1000
  let idle = false
  let watchingPool = false

  /** The wall clock can jump, so it is read again at least once a block period. */
  function lookAgain(delayMs: number): void {
    scope.after('block', Math.ceil(Math.min(delayMs, blockPeriodMs(settings))), look)
  }

  function look(): void {
    const wallMs = clock.wallMs()
    const periodLeftMs = Math.max(earliestWallMs - wallMs, pacedUntilMs - clock.monotonicMs())
    watchingPool = periodLeftMs <= 0 && wallMs < emptyWallMs && !pool.hasExecutable()
    if (periodLeftMs > 0) {
      lookAgain(periodLeftMs)
    } else if (watchingPool) {
      lookAgain(emptyWallMs - wallMs)
      if (!idle) report('idle')
      idle = true
    } else {
      report('block-due')
    }
  }

  look()
  return () => {
    if (!watchingPool) return
    // Not at once: the rest of a batch of transactions belongs in the same block.
    watchingPool = false
    lookAgain(0)
  }
}
