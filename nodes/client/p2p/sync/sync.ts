import { shortHex } from '../../../../base/hex.ts'
import { DecodeError, FutureBlockError, InvalidBlockError, UnknownParentError } from '../../chain/errors.ts'
import type { Block, Chain } from '../../chain/types.ts'
import { DiskError, type Host } from '../../host/host.ts'
import { Alarm } from '../alarm.ts'
import { ProtocolError } from '../messages.ts'
import type { Session } from '../session.ts'
import type { Starvation } from '../starvation.ts'
import type { BlockSource, Sync } from '../types.ts'
import { watchCatchUp } from './caught-up.ts'
import { chooseSources } from './choice.ts'
import { download, type Outcome } from './download.ts'
import { Source } from './source.ts'

const RETRY_MS = 500
/** Another peer may bring the blocks that this one has pruned. */
const PRUNED_REST_MS = 2000
const OTHER_BRANCH_REST_MS = 30_000
/** How long consensus gets to bring the next block by itself, if it brought the last one. */
const CONSENSUS_LEAD_MS = 250

/** Decides when to download, and from whom. It only ever extends the head. */
export function startSync(host: Host, chain: Chain, starvation: Starvation): Sync & BlockSource {
  const sources = new Map<Session, Source>()
  const catchUp = watchCatchUp(host, chain)
  const wake = new Alarm(host.clock, schedule)
  const height = () => chain.head().header.number
  let turns = 0
  let startingBlock: number | undefined
  let lastImportNumber = -1
  /** Undefined if the head is not from consensus, and infinite until a peer is ahead of it. */
  let consensusDueMs: number | undefined

  const cancelOnHead = chain.onHead(() => {
    consensusDueMs = height() === lastImportNumber ? undefined : Number.POSITIVE_INFINITY
    // Blocks from others say nothing for a claim: on a running chain they would let a silent liar hold us for ever.
    if ([...sources.values()].some((source) => !source.suspect && source.wasAhead(chain))) catchUp.extend()
    schedule()
  })

  function readyAtMs({ claim, suspect, restUntilMs }: Source): number {
    if (consensusDueMs === undefined || suspect || claim !== height() + 1) return restUntilMs
    return Math.max(restUntilMs, consensusDueMs)
  }

  /** `everyone` is for after a timeout: asking one by one would cost another timeout for each silent peer. */
  function schedule(everyone = false): void {
    catchUp.check()
    wake.clear()
    const all = [...sources.values()]
    const ahead = all.filter((source) => source.isAhead(chain))
    if (ahead.length === 0) startingBlock = undefined
    const nowMs = host.clock.monotonicMs()
    if (consensusDueMs !== undefined && ahead.some((source) => !source.suspect))
      consensusDueMs = Math.min(consensusDueMs, nowMs + CONSENSUS_LEAD_MS)

    const idle = ahead.filter((source) => !source.busy)
    const ready = idle.filter((source) => readyAtMs(source) <= nowMs)
    const later = idle.map(readyAtMs).filter((atMs) => atMs > nowMs)
    if (later.length > 0) wake.set(Math.ceil(Math.min(...later) - nowMs))

    const busy = ahead.filter((source) => source.busy)
    for (const source of everyone ? ready : chooseSources(ready, busy, height())) {
      source.busy = true
      source.turn = ++turns
      startingBlock ??= height()
      host.spawn(() => downloadFrom(source))
    }
  }

  async function downloadFrom(source: Source): Promise<void> {
    const { session } = source

    function askAgain(): boolean {
      const wasTrusted = !source.suspect
      source.suspect = true
      if (wasTrusted) schedule(true)
      return source.isAhead(chain)
    }

    async function importBlock(block: Block): Promise<void> {
      if (session.closed) return
      lastImportNumber = block.header.number
      try {
        await chain.import(block)
        source.suspect = false
      } catch (error) {
        if (mayPass(error)) source.held = block
        throw error
      }
    }

    try {
      conclude(source, await download({ chain, source, askAgain, importBlock }))
    } catch (error) {
      recover(source, error)
    }
    source.busy = false
    schedule()
  }

  function conclude(source: Source, outcome: Outcome): void {
    source.suspect = outcome !== 'delivered'
    if (outcome === 'withheld') rest(source, RETRY_MS)
    if (outcome === 'pruned') {
      starvation.lacks(height() + 1)
      rest(source, PRUNED_REST_MS)
    }
    if (outcome === 'other-branch') {
      const fields = { peer: shortHex(source.session.peer.id), height: height(), peerHeight: source.claim }
      host.log('warn', 'a peer is on another branch', fields)
      source.disbelieve()
      rest(source, OTHER_BRANCH_REST_MS)
    }
  }

  function recover(source: Source, error: unknown): void {
    if (error instanceof InvalidBlockError || error instanceof DecodeError || error instanceof ProtocolError) {
      source.disbelieve()
      source.session.drop(error instanceof InvalidBlockError ? `invalid block: ${error.message}` : error.message)
    } else if (mayPass(error)) {
      host.log('debug', 'a downloaded block has to wait', { number: height() + 1, reason: error.message })
      if (error instanceof DiskError) catchUp.extend()
      rest(source, RETRY_MS)
    } else throw error
  }

  function rest(source: Source, durationMs: number): void {
    source.restUntilMs = host.clock.monotonicMs() + durationMs
  }

  function announced(session: Session, number: number, block?: Block): void {
    const source = sources.get(session)
    if (!source || number <= height()) return
    source.raiseClaim(number)
    if (block && number === height() + 1) source.held = block
    schedule()
  }

  return {
    caughtUp: catchUp.done,
    announced,
    progress() {
      const claims = [...sources.values()].filter((source) => !source.suspect).map((source) => source.claim)
      const highestBlock = Math.max(...claims)
      return startingBlock !== undefined && highestBlock > height() ? { startingBlock, highestBlock } : undefined
    },
    notePeerHeight(peerId, number) {
      if (number <= height()) return
      for (const session of sources.keys()) if (session.peer.id === peerId) announced(session, number)
    },
    joined(session, head) {
      const source = new Source(session, head)
      sources.set(session, source)
      catchUp.heard(source)
      schedule()
    },
    left(session) {
      sources.delete(session)
      schedule()
    },
    stop() {
      cancelOnHead()
      sources.clear()
      wake.clear()
      catchUp.stop()
    },
  }
}

function mayPass(error: unknown): error is Error {
  return error instanceof FutureBlockError || error instanceof DiskError || error instanceof UnknownParentError
}
