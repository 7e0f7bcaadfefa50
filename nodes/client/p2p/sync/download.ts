import { fromHex, type Hex } from '../../../../base/hex.ts'
import { EMPTY_LIST_HASH, EMPTY_TRIE_ROOT } from '../../../../base/keccak.ts'
import { bodyFromRlp, bodyMatches } from '../../chain/block.ts'
import { headerFromRlp } from '../../chain/header.ts'
import type { RlpItem } from '../../chain/rlp.ts'
import type { Block, Body, ChainReader, Header } from '../../chain/types.ts'
import { Code, headerQueryToRlp, ProtocolError } from '../messages.ts'
import type { Source } from './source.ts'

export const BATCH_BLOCKS = 128

/**
 * `withheld`: the peer did not have what it announced. `pruned`: it has said that it no longer does. `abandoned`: it
 * never answered, or has gone.
 */
export type Outcome = 'delivered' | 'withheld' | 'pruned' | 'abandoned' | 'other-branch'

interface DownloadOptions {
  chain: ChainReader
  source: Source
  /** Called at each timeout. */
  askAgain(): boolean
  importBlock(block: Block): Promise<void>
}

export interface HashedHeader {
  hash: Hex
  header: Header
}

/**
 * Fetches one batch of blocks from one peer, and imports them. The head can move at every `await`, by consensus or
 * by another download. Throws what the import throws, and `DecodeError` or `ProtocolError` for a bad answer.
 */
export async function download({ chain, source, askAgain, importBlock }: DownloadOptions): Promise<Outcome> {
  const height = () => chain.head().header.number
  const request = (code: number, body: RlpItem[]) => source.session.request(code, body, askAgain)

  async function fetchHeaders(origin: Hex | number, count: number): Promise<HashedHeader[] | undefined> {
    const items = await request(Code.getBlockHeaders, headerQueryToRlp({ origin, count }))
    if (!items) return undefined
    if (items.length > count) throw new ProtocolError(`${items.length} headers came for a request of ${count}`)
    const headers = items.map(headerFromRlp).map((header) => ({ header, hash: chain.hashOf(header) }))
    for (const [index, { header, hash }] of headers.entries()) {
      const before = headers[index - 1]
      const fits = before
        ? header.parentHash === before.hash && header.number === before.header.number + 1
        : origin === hash || origin === header.number
      if (!fits) throw new ProtocolError(`header ${header.number} is not the one asked for`)
    }
    return headers
  }

  async function importWithBodies(headers: HashedHeader[]): Promise<Outcome> {
    const bodies = new Map<Hex, Body>()
    for (const [index, { header, hash }] of headers.entries()) {
      if (header.number > height() && !emptyBodyOf(header) && !bodies.has(hash)) {
        const wanted = headers.slice(index).filter((later) => !emptyBodyOf(later.header))
        const items = await request(
          Code.getBlockBodies,
          wanted.map((each) => fromHex(each.hash)),
        )
        if (!items) return 'abandoned'
        // Another client leaves out what it has pruned, and may send later bodies all the same.
        if (source.session.range.earliest > header.number) return 'pruned'
        if (items.length === 0) return 'withheld'
        for (const [position, item] of items.entries()) {
          const body = bodyFromRlp(item)
          const owner = wanted[position]
          if (!owner || !bodyMatches(owner.header, body)) throw new ProtocolError('a body does not match its header')
          bodies.set(owner.hash, body)
        }
      }
      if (source.session.closed) return 'abandoned'
      if (chain.hashAt(header.number - 1) !== header.parentHash) return 'other-branch'
      const body = bodies.get(hash) ?? emptyBodyOf(header)
      bodies.delete(hash)
      if (body && header.number > height()) await importBlock({ header, ...body })
      else if (chain.hashAt(header.number) !== hash) return 'other-branch'
    }
    return 'delivered'
  }

  const { held, unplacedHead } = source
  source.held = undefined
  if (held?.header.parentHash === chain.head().hash) {
    await importBlock(held)
    return 'delivered'
  }

  if (unplacedHead && source.claim <= height()) {
    const headers = await fetchHeaders(unplacedHead, 1)
    if (!headers) return 'abandoned'
    const number = headers[0]?.header.number
    source.placeHead(number ?? 0)
    if (number === undefined) return 'withheld'
    if (number <= height()) return chain.hashAt(number) === unplacedHead ? 'delivered' : 'other-branch'
  }

  const from = height() + 1
  const lowerClaim = source.doubtClaim()
  const headers = await fetchHeaders(from, BATCH_BLOCKS)
  if (!headers) return 'abandoned'
  if (headers.length < BATCH_BLOCKS) lowerClaim(from + headers.length - 1)
  const first = headers[0]
  if (!first) return 'withheld'
  if (first.header.parentHash !== chain.hashAt(from - 1)) return 'other-branch'
  return importWithBodies(headers)
}

/** An empty block is whole with its header, which saves a round trip. */
export function emptyBodyOf({ transactionsRoot, ommersHash, withdrawalsRoot }: Header): Body | undefined {
  if (transactionsRoot !== EMPTY_TRIE_ROOT || ommersHash !== EMPTY_LIST_HASH) return undefined
  if (withdrawalsRoot === undefined) return { transactions: [], ommers: [] }
  return withdrawalsRoot === EMPTY_TRIE_ROOT ? { transactions: [], ommers: [], withdrawals: [] } : undefined
}
