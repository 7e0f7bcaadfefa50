import type { Hex } from '../../../base/hex.ts'
import { bodyToRlp } from '../chain/block.ts'
import { headerToRlp } from '../chain/header.ts'
import { encodeReceipt, receiptToRlp } from '../chain/receipt.ts'
import type { RlpItem } from '../chain/rlp.ts'
import type { ChainReader } from '../chain/types.ts'
import type { Pool } from '../pool/types.ts'
import { envelopeToRlp, type HeaderQuery } from './messages.ts'

const LOOKUPS_MAX = 1024
/** The item that crosses it is still sent, so that a large one can be fetched at all. */
const ANSWER_BYTES_SOFT = 2 * 1024 * 1024

export function serveHeaders(chain: ChainReader, query: HeaderQuery): RlpItem[] {
  return collect(walk(chain, query), (hash) => {
    const header = chain.header(hash)
    return header && headerToRlp(header)
  })
}

export function serveBodies(chain: ChainReader, hashes: Hex[]): RlpItem[] {
  return collect(upToPruned(chain, hashes), (hash) => {
    const block = chain.block(hash)
    return block && bodyToRlp(block)
  })
}

export function serveReceipts(chain: ChainReader, hashes: Hex[], version: number): RlpItem[] {
  return collect(upToPruned(chain, hashes), (hash) =>
    chain
      .receipts(hash)
      ?.map((receipt) => (version === 68 ? envelopeToRlp(encodeReceipt(receipt)) : receiptToRlp(receipt))),
  )
}

export function servePooled(pool: Pool, hashes: Hex[]): RlpItem[] {
  return collect(hashes, (hash) => {
    const pooled = pool.get(hash)
    return pooled && envelopeToRlp(pooled.encoded)
  })
}

/** The asker matches an answer to its request by position, and could take a gap for a lie. */
function* upToPruned(chain: ChainReader, hashes: Hex[]): Generator<Hex> {
  for (const hash of hashes) {
    if (chain.oldest().state > 0 && chain.header(hash) && !chain.block(hash)) return
    yield hash
  }
}

function* walk(chain: ChainReader, { origin, count, skip, reverse }: HeaderQuery): Generator<Hex> {
  const top = chain.head().header.number
  const canonical = (number: number) => (number >= 0 && number <= top ? chain.hashAt(number) : undefined)
  let hash = typeof origin === 'number' ? canonical(origin) : origin
  for (let left = count; hash && left > 0; left--) {
    const header = chain.header(hash)
    if (!header) return
    yield hash
    // Numbers lead only along the canonical chain. From a side block, the one way on is to its parent.
    if (reverse && skip === 0) hash = header.parentHash
    else if (canonical(header.number) === hash) hash = canonical(header.number + (reverse ? -1 : 1) * (skip + 1))
    else return
  }
}

/** What is not found is left out. */
function collect(hashes: Iterable<Hex>, find: (hash: Hex) => RlpItem | undefined): RlpItem[] {
  const items: RlpItem[] = []
  let lookups = 0
  let bytes = 0
  for (const hash of hashes) {
    if (++lookups > LOOKUPS_MAX || bytes >= ANSWER_BYTES_SOFT) break
    const item = find(hash)
    if (!item) continue
    items.push(item)
    bytes += roughSize(item)
  }
  return items
}

function roughSize(item: RlpItem): number {
  return Array.isArray(item) ? item.reduce((sum, inner) => sum + roughSize(inner), 1) : item.length + 1
}
