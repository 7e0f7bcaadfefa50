import { LRUCache } from 'lru-cache'
import type { Hex } from '../../../base/hex.ts'
import type { Usage } from '../host/usage.ts'
import type { StateBase } from './base.ts'
import type { FlatState } from './flat.ts'
import type { Overlay } from './overlay.ts'
import type { BlockRef } from './types.ts'
import type { BlockLayer, StoredBlock, Versions } from './versions.ts'

/** The next head is mostly one of the last few blocks stored. */
const CANDIDATES_KEPT = 4

/** The layers in memory: those from the base block up to the head. Each is also on disk, so any can be let go. */
interface HeadLine {
  length(): number
  /** Undefined unless the block is the base block or on the line. It holds until the line changes. */
  stateOf(block: BlockRef): FlatState | undefined
  /** From memory if it is there. */
  layerOf(block: StoredBlock): BlockLayer
  /** A new layer, which may become the head. */
  offer(layer: BlockLayer): void
  /** Reaches as far towards the head as there is room. Stays as it is for a head that does not grow from the base. */
  follow(head: StoredBlock): void
  /** The base has moved. */
  reanchor(): void
  usage(): Usage
}

interface Collaborators {
  base: StateBase
  versions: Versions
  overlay: Overlay
  lengthMax: number
  entriesMax: number
}

export function createHeadLine({ base, versions, overlay, lengthMax, entriesMax }: Collaborators): HeadLine {
  const candidates = new LRUCache<Hex, BlockLayer>({ max: CANDIDATES_KEPT })
  let line: BlockLayer[] = []
  let mostHeld = 0

  function onLine({ number, hash }: BlockRef): BlockLayer | undefined {
    const layer = line[number - (line[0]?.number ?? 0)]
    return layer?.hash === hash ? layer : undefined
  }

  const layerOf = (block: StoredBlock) => onLine(block) ?? candidates.get(block.hash) ?? versions.layer(block)

  function measure(): void {
    mostHeld = Math.max(mostHeld, line.length + candidates.size)
  }

  return {
    length: () => line.length,
    layerOf,

    stateOf(block) {
      if (block.hash === base.block()?.hash) return base.state
      if (!onLine(block)) return undefined
      return {
        get(key) {
          const value = overlay.get(key, block.number)
          return value === undefined ? base.state.get(key) : (value ?? undefined)
        },
        storageKeys: (prefix) => base.state.storageKeys(prefix).concat(overlay.storageKeys(prefix)),
      }
    },

    offer(layer) {
      candidates.set(layer.hash, layer)
      measure()
    },

    follow(head) {
      const anchor = base.block()
      if (!anchor) return
      const joining: StoredBlock[] = []
      let fork = head
      for (; fork.number > anchor.number && !onLine(fork); fork = versions.demand(fork.parentHash)) joining.push(fork)
      if (fork.number <= anchor.number && fork.hash !== anchor.hash) return

      while (line.length > fork.number - anchor.number) {
        line.pop()
        overlay.pop()
      }
      let entryCount = line.reduce((count, { entries }) => count + entries.size, 0)
      for (const block of joining.reverse().slice(0, lengthMax - line.length)) {
        if (entryCount >= entriesMax) break
        const layer = layerOf(block)
        entryCount += layer.entries.size
        candidates.delete(block.hash)
        line.push(layer)
        overlay.push(layer)
      }
      measure()
    },

    reanchor() {
      const anchor = base.block()
      const first = line.findIndex(({ parentHash }) => parentHash === anchor?.hash)
      line = first < 0 ? [] : line.slice(first)
      overlay.reanchor(line)
    },

    usage: () => ({ name: 'state layers', size: mostHeld, limit: lengthMax + CANDIDATES_KEPT }),
  }
}
