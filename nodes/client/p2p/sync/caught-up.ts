import type { Hex } from '../../../../base/hex.ts'
import type { ChainReader } from '../../chain/types.ts'
import type { Host } from '../../host/host.ts'
import { Alarm } from '../alarm.ts'
import type { Source } from './source.ts'

const GRACE_MS = 2000
/** How long a claim is waited for while no block arrives. It outlasts a few lost messages. */
const PATIENCE_MS = 10_000
const SOURCES_MAX = 1024

interface CatchUp {
  readonly done: Promise<void>
  heard(source: Source): void
  /** Blocks are coming, or the delay is this node's own fault: the wait starts anew. */
  extend(): void
  check(): void
  stop(): void
}

/** Decides `Sync.caughtUp`. A claim outlives its connection: a peer that drops out has still shown that we are behind. */
export function watchCatchUp(host: Host, chain: ChainReader): CatchUp {
  const sources = new Map<Hex, Source>()
  const grace = new Alarm(host.clock, check)
  const patience = new Alarm(host.clock, () => {
    host.log('warn', 'going on without blocks that a peer announced and did not deliver')
    finish()
  })
  let resolve: (() => void) | undefined
  const done = new Promise<void>((settle) => {
    resolve = settle
  })

  function stop(): void {
    resolve = undefined
    sources.clear()
    grace.clear()
    patience.clear()
  }

  function finish(): void {
    resolve?.()
    stop()
  }

  function check(): void {
    if (!resolve) return
    if ([...sources.values()].some((source) => source.wasAhead(chain))) patience.set(PATIENCE_MS)
    else if (!grace.isSet || sources.size >= host.network.knownPeerCount()) finish()
  }

  grace.set(GRACE_MS)
  check()

  return {
    done,
    heard(source) {
      if (resolve && sources.size < SOURCES_MAX) sources.set(source.session.peer.id, source)
    },
    extend: () => patience.clear(),
    check,
    stop,
  }
}
