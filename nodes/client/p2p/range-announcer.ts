import { encodeRlp } from '../chain/rlp.ts'
import type { ChainReader } from '../chain/types.ts'
import type { Announcer } from './announcer.ts'
import { blockRangeToRlp, Code } from './messages.ts'
import type { Session } from './session.ts'

const UPDATE_INTERVAL_BLOCKS = 32

/**
 * After the merge, blocks are not announced. eth/69 peers only hear which blocks this node can serve: once an epoch,
 * and after a reorg, which can take the last range back.
 */
export function startRangeAnnouncer(chain: ChainReader, sessions: ReadonlySet<Session>): Announcer {
  let announced = chain.head().header.number

  const stop = chain.onHead(({ removed }) => {
    const { header } = chain.head()
    if (removed.length === 0 && header.number < announced + UPDATE_INTERVAL_BLOCKS) return
    announced = header.number
    const update = encodeRlp(blockRangeToRlp(chain))
    for (const { peer } of sessions) if (peer.version !== 68) peer.send(Code.blockRangeUpdate, update)
  })

  return { joined() {}, stop }
}
