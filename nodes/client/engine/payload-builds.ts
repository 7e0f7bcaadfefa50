import { LRUCache } from 'lru-cache'
import { type Hex, toHex } from '../../../base/hex.ts'
import { keccak } from '../../../base/keccak.ts'
import type { BlockAttributes } from '../chain/types.ts'
import type { Usage } from '../host/usage.ts'
import { type BuildParts, type PayloadBuild, startBuild } from './payload-build.ts'

const BUILDS_KEPT = 10
export const PAYLOAD_ID_BYTES = 8

export interface PayloadBuilds {
  /** Gives the build's id. One with the same parent and attributes goes on as it is. */
  start(parentHash: Hex, attributes: BlockAttributes): Hex
  get(id: Hex): PayloadBuild | undefined
  usage(): Usage
  stop(): void
}

export function createPayloadBuilds(parts: BuildParts): PayloadBuilds {
  const builds = new LRUCache<Hex, PayloadBuild>({ max: BUILDS_KEPT, dispose: (build) => build.stop() })
  return {
    start(parentHash, attributes) {
      const id = idOf(parentHash, attributes)
      if (!builds.get(id)) builds.set(id, startBuild(parts, parentHash, attributes))
      return id
    },
    get: (id) => builds.get(id),
    usage: () => ({ name: 'payload builds', size: builds.size, limit: BUILDS_KEPT }),
    stop() {
      for (const build of builds.values()) build.stop()
    },
  }
}

/** Attributes come from a schema, which gives their fields in one order. */
function idOf(parentHash: Hex, attributes: BlockAttributes): Hex {
  const text = JSON.stringify([parentHash, attributes], (_, value) => (typeof value === 'bigint' ? `${value}` : value))
  return toHex(keccak(new TextEncoder().encode(text)).subarray(0, PAYLOAD_ID_BYTES))
}
