import { RLP } from '@ethereumjs/rlp'
import type { BlockReader } from '../../base/era/read.ts'
import { type Hex, toHex } from '../../base/hex.ts'
import { keccakHex } from '../../base/keccak.ts'
import type { RpcHeader } from '../history/rpc-objects.ts'
import { encodeTyped } from './block-rlp.ts'
import { bloomOf } from './bloom.ts'
import { hashFields, headerFromRlp, headerToRpc } from './header-fields.ts'
import { readQbftHeader } from './qbft-header.ts'
import { QBFT_MIX_HASH } from './qbft-rules.ts'
import { decodeRlp, MalformedError, type RlpItem, readBytes, readList, readNumber } from './rlp-reader.ts'
import { listRoot } from './tries.ts'

/** Holds each body and each list of receipts to its header. Of a body it keeps the count of transactions. */
export const ARCHIVE_BLOCKS: BlockReader<RpcHeader, number> = {
  header(rlp) {
    const header = headerFromRlp(decodeRlp(rlp, 'it'))
    const hash = header.mixHash === QBFT_MIX_HASH ? readQbftHeader(header).hash : hashFields(header)
    const { number, parentHash, difficulty } = header
    return { number, hash, parentHash, difficulty, fields: headerToRpc(header, hash) }
  },

  body(rlp, header) {
    // geth writes the genesis block without its empty list of withdrawals.
    const implied = header.withdrawalsRoot && Number(header.number) === 0 ? [] : undefined
    const [transactions, ommers, withdrawals = implied] = readList(decodeRlp(rlp, 'it'), 'it', 2, 3)
    const encoded = readList(transactions, 'its transactions').map(unwrapped)
    demand(header, 'transactionsRoot', listRoot(encoded))
    demand(header, 'sha3Uncles', keccakHex(RLP.encode(readList(ommers, 'its ommers'))))
    demand(header, 'withdrawalsRoot', withdrawals && listRoot(readList(withdrawals, 'its withdrawals').map(unwrapped)))
    return encoded.length
  },

  receipts(rlp, header, isSlim) {
    const receipts = readList(decodeRlp(rlp, 'it'), 'it').map(isSlim ? withBloom : unwrapped)
    demand(header, 'receiptsRoot', listRoot(receipts))
    return receipts
  },
}

function demand(header: RpcHeader, field: keyof RpcHeader, found: Hex | undefined): void {
  if (found !== (header[field] ?? undefined))
    throw new MalformedError(`it gives the ${field} ${found ?? 'none'}, and the header has ${header[field] ?? 'none'}`)
}

/** In a list, a typed item is a byte string, and a legacy one a list. */
function unwrapped(item: RlpItem): Uint8Array {
  return Array.isArray(item) ? RLP.encode(item) : item
}

function withBloom(item: RlpItem): Uint8Array {
  const [typeItem, outcome, gas, logs] = readList(item, 'a receipt', 4)
  const entries = readList(logs, 'the logs').map((log) => {
    const [address, topics] = readList(log, 'a log', 3)
    return {
      address: toHex(readBytes(address, "a log's address")),
      topics: readList(topics, 'the topics').map((topic) => toHex(readBytes(topic, 'a topic'))),
    }
  })
  const type = readNumber(typeItem, "a receipt's type", 0x7f)
  return encodeTyped(type, [outcome, gas, bloomOf(entries), logs])
}
