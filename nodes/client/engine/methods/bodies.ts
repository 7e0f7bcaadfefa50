import { type Hex, toHex } from '../../../../base/hex.ts'
import type { ChainReader, HashedBlock } from '../../chain/types.ts'
import type { Host } from '../../host/host.ts'
import { method, quantity64 } from '../../rpc/params.ts'
import type { RpcMethods } from '../../rpc/types.ts'
import { tooLargeRequest } from '../errors.ts'
import { bodyToJson } from '../payload.ts'
import { hashList } from '../structures.ts'

const BODIES_MAX = 1024
/** Every request of this size must be served. */
const BODIES_PROMISED = 32
const TRANSACTION_BYTES_MAX = 64 * 1024 * 1024

const positive = quantity64.refine((value) => value > 0n, 'expected at least 1')

type ToJson = (block: HashedBlock) => object

export function bodyMethods({ host, chain }: { host: Host; chain: ChainReader }): RpcMethods {
  function checkCount(count: number | bigint): void {
    if (count > BODIES_MAX) throw tooLargeRequest(`at most ${BODIES_MAX} bodies, not ${count}`)
  }

  async function byHash(hashes: (Hex | undefined)[], toJson: ToJson) {
    checkCount(hashes.length)
    const bodies: (object | null)[] = []
    let bytes = 0
    for (const hash of hashes) {
      if (bodies.length > 0 && bodies.length % BODIES_PROMISED === 0) await host.yield()
      const block = hash && chain.block(hash)
      for (const { raw } of block?.transactions ?? []) bytes += raw.length
      if (bytes > TRANSACTION_BYTES_MAX && hashes.length > BODIES_PROMISED)
        throw tooLargeRequest(`these bodies hold more than ${TRANSACTION_BYTES_MAX} bytes`)
      bodies.push(block ? toJson(block) : null)
    }
    return bodies
  }

  /** The hashes are read in one step, so that a reorg cannot mix two branches. */
  function byRange(start: bigint, count: bigint, toJson: ToJson) {
    checkCount(count)
    const length = Math.min(Number(count), chain.head().header.number - Number(start) + 1)
    const hashes = Array.from({ length }, (_, offset) => chain.hashAt(Number(start) + offset))
    return byHash(hashes, toJson)
  }

  function withAccessList(block: HashedBlock) {
    const accessList = block.header.blockAccessListHash && chain.accessList(block.hash)
    return { ...bodyToJson(block), blockAccessList: accessList ? toHex(accessList) : null }
  }

  return {
    engine_getPayloadBodiesByHashV1: method([hashList], (hashes) => byHash(hashes, bodyToJson)),
    engine_getPayloadBodiesByHashV2: method([hashList], (hashes) => byHash(hashes, withAccessList)),
    engine_getPayloadBodiesByRangeV1: method([positive, positive], (from, count) => byRange(from, count, bodyToJson)),
    engine_getPayloadBodiesByRangeV2: method([positive, positive], (from, count) =>
      byRange(from, count, withAccessList),
    ),
  }
}
