import { storagePrefixOf } from './flat.ts'
import type { BlockLayer } from './versions.ts'

/** What a line of layers adds to the base. The base block is its anchor: on any other block it would be wrong. */
export interface Overlay {
  /** After the layer with this number. null if the layers delete the key; undefined if they leave it to the base. */
  get(key: string, number: number): Uint8Array | null | undefined
  /** At least the keys under a `storagePrefix` that the layers write. */
  storageKeys(prefix: string): string[]
  /** Adds a child of the newest layer. */
  push(layer: BlockLayer): void
  /** Takes the newest layer off. */
  pop(): void
  /** The base has moved. Only these of its layers, the newest ones or none, grow from the new anchor. */
  reanchor(remaining: readonly BlockLayer[]): void
}

/**
 * One cumulative index. A child takes it over from its parent and adds only its own entries, so neither a read nor
 * a new layer costs more with the depth.
 */
export function createOverlay(): Overlay {
  const line: BlockLayer[] = []
  /** The layers that write each key, oldest first. */
  const writers = new Map<string, BlockLayer[]>()
  const keysByPrefix = new Map<string, Set<string>>()

  /** Takes the newest (`pop`) or the oldest (`shift`) layer off the line. */
  function remove(end: 'pop' | 'shift'): void {
    for (const key of line[end]()?.entries.keys() ?? []) {
      const layers = writers.get(key)
      layers?.[end]()
      if (layers?.length) continue
      writers.delete(key)
      const prefix = storagePrefixOf(key)
      if (!prefix) continue
      const keys = keysByPrefix.get(prefix)
      keys?.delete(key)
      if (keys?.size === 0) keysByPrefix.delete(prefix)
    }
  }

  return {
    get: (key, number) =>
      writers
        .get(key)
        ?.findLast((writer) => writer.number <= number)
        ?.entries.get(key),

    storageKeys: (prefix) => [...(keysByPrefix.get(prefix) ?? [])],

    push(layer) {
      line.push(layer)
      for (const key of layer.entries.keys()) {
        const layers = writers.get(key)
        if (layers) {
          layers.push(layer)
          continue
        }
        writers.set(key, [layer])
        const prefix = storagePrefixOf(key)
        if (prefix) keysByPrefix.set(prefix, (keysByPrefix.get(prefix) ?? new Set<string>()).add(key))
      }
    },

    pop: () => remove('pop'),

    reanchor(remaining) {
      while (line.length > remaining.length) remove('shift')
    },
  }
}
