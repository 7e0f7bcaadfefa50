import { encodeRlp } from '../chain/rlp.ts'
import type { ChainReader } from '../chain/types.ts'
import type { Host } from '../host/host.ts'
import { Alarm } from './alarm.ts'
import { blockRangeToRlp, Code, encodeNewBlockHash, headerQueryToRlp } from './messages.ts'
import type { Session } from './session.ts'

const REPEAT_INTERVAL_MS = 2000

export interface Announcer {
  joined(): void
  stop(): void
}

/**
 * Tells peers of each new head. The last announcement can be lost with no later block to make up for it, so it is
 * repeated until the peer shows that it holds the block. Nodes that agree on an idle chain exchange nothing.
 */
export function startAnnouncer(host: Host, chain: ChainReader, sessions: ReadonlySet<Session>): Announcer {
  const repeat = new Alarm(host.clock, () => {
    const { number } = chain.head().header
    for (const session of announce()) host.spawn(() => confirm(session, number))
  })

  function announce(): Session[] {
    const { hash, header } = chain.head()
    const head = { hash, number: header.number }
    const behind = [...sessions].filter((session) => session.height < head.number)
    for (const { peer } of behind) {
      if (peer.version === 68) peer.send(Code.newBlockHashes, encodeNewBlockHash(head))
      else peer.send(Code.blockRangeUpdate, encodeRlp(blockRangeToRlp(chain)))
    }
    if (behind.length > 0) repeat.reset(REPEAT_INTERVAL_MS)
    return behind
  }

  /** A peer does not announce a block to one that has announced it, so it has to be asked. */
  async function confirm(session: Session, number: number): Promise<void> {
    const query = headerQueryToRlp({ origin: number, count: 1 })
    const headers = await session.request(Code.getBlockHeaders, query)
    if (headers?.length) session.height = Math.max(session.height, number)
  }

  const cancelOnHead = chain.onHead(announce)

  return {
    // The head can have moved since our Status left.
    joined: () => repeat.set(REPEAT_INTERVAL_MS),
    stop() {
      cancelOnHead()
      repeat.clear()
    },
  }
}
