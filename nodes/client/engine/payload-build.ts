import { messageOf } from '../../../base/errors.ts'
import type { Hex } from '../../../base/hex.ts'
import { withinBudget } from '../chain/budget.ts'
import { InvalidBlockError } from '../chain/errors.ts'
import type { BlockAttributes, Chain, TransactionSource } from '../chain/types.ts'
import type { Cancel, Host } from '../host/host.ts'
import type { Pool } from '../pool/types.ts'
import { type BuiltPayload, builtPayloadOf } from './built-payload.ts'
import { offerOfPool } from './pool-offer.ts'

const BUDGET_MS_MIN = 150
/** A caller that has waited long has long slots, so a later version may take this share of the wait. */
const BUDGET_SHARE = 0.1
const PAUSE_MS_MIN = 250
/** So that building takes at most a quarter of the node's time. */
const PAUSES_PER_BUILD = 3
/** A slot of mainnet. */
const IMPROVING_MS_MAX = 12_000

const NO_TRANSACTIONS: TransactionSource = { next: () => undefined, skipSender() {} }

export interface PayloadBuild {
  /** Stops the work, and gives the best version. It waits only for the first, and rejects if that has failed. */
  take(): Promise<BuiltPayload>
  stop(): void
}

export interface BuildParts {
  host: Host
  chain: Chain
  pool: Pool
}

/** Builds a first version at once, and further ones while its parent is the head and the pool has more to give. */
export function startBuild(parts: BuildParts, parentHash: Hex, attributes: BlockAttributes): PayloadBuild {
  const { host, chain, pool } = parts
  const { clock } = host
  const startMs = clock.monotonicMs()
  const ageMs = () => clock.monotonicMs() - startMs
  let best: BuiltPayload | undefined
  let isBusy = true
  let isStopped = false
  let hasMore = false
  let pauseMs = PAUSE_MS_MIN
  let cancelPause: Cancel | undefined

  const stopListening = pool.onAdded(() => {
    hasMore = true
    schedule()
  })

  async function buildVersion(): Promise<BuiltPayload> {
    const fromMs = ageMs()
    const offer = offerOfPool(pool, parentHash)
    const source = withinBudget(offer, clock, Math.max(BUDGET_MS_MIN, BUDGET_SHARE * fromMs))
    const next = () => (best && isStopped ? undefined : source.next())
    hasMore = false
    const built = await chain.build(parentHash, attributes, { ...source, next }).catch(buildEmpty)
    hasMore ||= source.wasCutShort()
    pauseMs = Math.max(PAUSE_MS_MIN, PAUSES_PER_BUILD * (ageMs() - fromMs))
    return builtPayloadOf(built, offer.sidecarOf)
  }

  /** A transaction can spoil the whole block, as by a malformed deposit event. That must not cost every slot. */
  function buildEmpty(error: unknown) {
    if (!(error instanceof InvalidBlockError)) throw error
    host.log('warn', "the pool's transactions make no valid block", { reason: error.message })
    return chain.build(parentHash, attributes, NO_TRANSACTIONS)
  }

  async function keepIfBetter(version: Promise<BuiltPayload>): Promise<void> {
    try {
      const built = await version
      if (!best || (!isStopped && built.value >= best.value)) best = built
    } catch (error) {
      host.log('warn', 'a payload could not be built', { parentHash, reason: messageOf(error) })
      stop()
    }
    isBusy = false
    schedule()
  }

  function schedule(): void {
    if (isBusy || isStopped || !hasMore) return
    isBusy = true
    cancelPause = clock.after(Math.ceil(pauseMs), () =>
      ageMs() > IMPROVING_MS_MAX || chain.head().hash !== parentHash ? stop() : keepIfBetter(buildVersion()),
    )
  }

  function stop(): void {
    isStopped = true
    stopListening()
    cancelPause?.()
  }

  const first = buildVersion()
  const kept = keepIfBetter(first)
  host.spawn(() => kept)

  return {
    stop,
    async take() {
      stop()
      return best ?? first
    },
  }
}
