import type { Hex } from '../../../../base/hex.ts'
import { encodeRlp } from '../../chain/rlp.ts'
import type { Host } from '../../host/host.ts'
import { BLOB_TYPE } from '../../pool/sidecar.ts'
import type { Pool, PooledTransaction } from '../../pool/types.ts'
import { Alarm } from '../alarm.ts'
import { Code, envelopeToRlp } from '../messages.ts'
import type { Session } from '../session.ts'
import { announce } from './announce.ts'

const BATCH_DELAY_MS = 10
const BATCH_COUNT_MAX = 512
/** A larger transaction is only announced, so that nobody receives it twice. */
const PUSH_BYTES_MAX = 4096

interface Broadcaster {
  /** `holders` are the peers known to have it. */
  queue(hash: Hex, holders: Session[]): void
  heldBy(session: Session, hash: Hex): void
  stop(): void
}

/** Passes each new transaction on once: in full to the square root of the peers, and by hash to the others. */
export function createBroadcaster(host: Host, pool: Pool, sessions: ReadonlySet<Session>): Broadcaster {
  const holdersOf = new Map<Hex, Set<Session>>()
  const delay = new Alarm(host.clock, flush)

  function flush(): void {
    delay.clear()
    const batch = [...holdersOf].flatMap(([hash, holders]) => {
      const pooled = pool.get(hash)
      return pooled ? { pooled, holders } : []
    })
    holdersOf.clear()

    let pushesLeft = Math.floor(Math.sqrt(sessions.size))
    const others = [...sessions]
    while (others.length > 0) {
      const session = host.random.pick(others)
      others.splice(others.indexOf(session), 1)
      const news = batch.filter(({ holders }) => !holders.has(session)).map(({ pooled }) => pooled)
      if (news.length === 0) continue
      if (pushesLeft-- > 0) push(session, news)
      else announce(session, news)
    }
  }

  return {
    queue(hash, holders) {
      if (holdersOf.size >= BATCH_COUNT_MAX) flush()
      holdersOf.set(hash, new Set(holders))
      delay.set(BATCH_DELAY_MS)
    },
    heldBy: (session, hash) => holdersOf.get(hash)?.add(session),
    stop: () => delay.clear(),
  }
}

function push(session: Session, news: PooledTransaction[]): void {
  const isSmall = ({ transaction, encoded }: PooledTransaction) =>
    transaction.type !== BLOB_TYPE && encoded.length <= PUSH_BYTES_MAX
  const items = news.filter(isSmall).map(({ encoded }) => envelopeToRlp(encoded))
  if (items.length > 0) session.peer.send(Code.transactions, encodeRlp(items))
  announce(
    session,
    news.filter((pooled) => !isSmall(pooled)),
  )
}
