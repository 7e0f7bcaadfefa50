import type { RlpItem } from '../chain/rlp.ts'
import type { Block, ChainReader } from '../chain/types.ts'
import { BLOB_TYPE } from '../pool/sidecar.ts'
import type { Pool } from '../pool/types.ts'
import type { Gossip } from './gossip/gossip.ts'
import {
  blockRangeFromRlp,
  Code,
  decodeExchange,
  decodeList,
  decodeNewBlock,
  decodeNewBlockHashes,
  decodeTransactionHashes,
  encodeExchange,
  envelopeFromRlp,
  hashesFromRlp,
  headerQueryFromRlp,
  ProtocolError,
} from './messages.ts'
import { serveBodies, serveHeaders, servePooled, serveReceipts } from './serve.ts'
import type { Session } from './session.ts'
import type { BlockSource } from './types.ts'

interface Parts {
  chain: ChainReader
  pool: Pool
  sync: BlockSource
  gossip: Gossip
}

/** Acts on one message after the Status. Throws `DecodeError` or `ProtocolError` if the peer is at fault. */
export function dispatch({ chain, pool, sync, gossip }: Parts, session: Session, code: number, payload: Uint8Array) {
  const { peer } = session

  function answer(serve: (request: RlpItem[]) => RlpItem[]): void {
    const { id, body } = decodeExchange(payload)
    peer.send(code + 1, encodeExchange(id, serve(body)))
  }

  function holds(number: number, block?: Block): void {
    session.height = Math.max(session.height, number)
    session.range.latest = number
    sync.announced(session, number, block)
  }

  switch (code) {
    case Code.getBlockHeaders:
      return answer((request) => serveHeaders(chain, headerQueryFromRlp(request)))
    case Code.getBlockBodies:
      return answer((request) => serveBodies(chain, hashesFromRlp(request)))
    case Code.getReceipts:
      return answer((request) => serveReceipts(chain, hashesFromRlp(request), peer.version))
    case Code.getPooledTransactions:
      return answer((request) => {
        const hashes = hashesFromRlp(request)
        gossip.requested(session, hashes)
        return gossip.isOpenTo(session) ? servePooled(pool, hashes) : []
      })
    case Code.blockHeaders:
    case Code.blockBodies:
    case Code.receipts:
    case Code.pooledTransactions: {
      const { id, body } = decodeExchange(payload)
      // Transactions are welcome even after their request has been given up.
      if (code === Code.pooledTransactions) gossip.received(session, body.map(envelopeFromRlp))
      return session.answered(code, id, body)
    }
    case Code.newBlockHashes:
      return holds(decodeNewBlockHashes(payload).reduce((highest, { number }) => Math.max(highest, number), 0))
    case Code.newBlock: {
      const block = decodeNewBlock(payload)
      return holds(block.header.number, block)
    }
    case Code.blockRangeUpdate: {
      if (peer.version === 68) throw new ProtocolError('eth/68 has no BlockRangeUpdate')
      const { earliest, number } = blockRangeFromRlp(decodeList(payload, 'BlockRangeUpdate'))
      session.range.earliest = earliest
      return holds(number)
    }
    case Code.transactions: {
      const transactions = decodeList(payload, 'Transactions').map(envelopeFromRlp)
      if (transactions.some((encoded) => encoded[0] === BLOB_TYPE))
        throw new ProtocolError('a blob transaction may only be announced')
      return gossip.received(session, transactions)
    }
    case Code.newPooledTransactionHashes:
      return gossip.announced(session, decodeTransactionHashes(payload))
    case Code.status:
      throw new ProtocolError('a second Status')
    default:
      throw new ProtocolError(`unknown message code ${code}`)
  }
}
