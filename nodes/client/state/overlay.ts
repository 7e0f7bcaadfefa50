import type { BlockLayer } from './base.ts'
import { storagePrefixOf } from './flat.ts'

/** A layer in the store's tree. */
export interface LinkedLayer extends BlockLayer {
  /** Undefined when the parent is the base block, which is the anchor of the whole tree. */
  readonly parent: LinkedLayer | undefined
}

/** What the layers from the anchor up to a block add to the base. */
export interface Overlay {
  /** null if those layers delete the key; undefined if they leave it to the base. */
  get(layer: LinkedLayer, key: string): Uint8Array | null | undefined
  /** At least the keys under a `storagePrefix` that those layers write. */
  storageKeys(layer: LinkedLayer, prefix: string): string[]
  attach(layer: LinkedLayer): void
  /** The anchor has moved to the last of `persisted`. Both lists have parents before children. */
  reanchor(persisted: readonly LinkedLayer[], remaining: readonly LinkedLayer[]): void
}

/**
 * One cumulative index, over the longest branch. A child takes it over from its parent and adds only its own
 * entries, so neither a read nor an attach grows with the depth. A side branch is walked down to where it forks.
 */
export function createOverlay(): Overlay {
  /** The longest branch, from the anchor's child up. */
  const line: LinkedLayer[] = []
  /** The layers of the line that write each key, oldest first. */
  const writers = new Map<string, LinkedLayer[]>()
  const keysByPrefix = new Map<string, Set<string>>()

  function isOnLine(layer: LinkedLayer): boolean {
    const [first] = line
    return first !== undefined && line[layer.number - first.number] === layer
  }

  function push(layer: LinkedLayer): void {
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
  }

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

  /** The layers from this one down that are off the line, and the layer of the line that they grow from. */
  function sideBranch(layer: LinkedLayer): { side: LinkedLayer[]; fork: LinkedLayer | undefined } {
    const side: LinkedLayer[] = []
    let fork: LinkedLayer | undefined = layer
    for (; fork && !isOnLine(fork); fork = fork.parent) side.push(fork)
    return { side, fork }
  }

  function followIfLonger(layer: LinkedLayer): void {
    if (layer.number <= (line.at(-1)?.number ?? -1)) return
    const { side, fork } = sideBranch(layer)
    while (line.at(-1) !== fork) remove('pop')
    for (const next of side.reverse()) push(next)
  }

  return {
    attach: followIfLonger,

    get(layer, key) {
      for (let at: LinkedLayer | undefined = layer; at; at = at.parent) {
        if (isOnLine(at)) {
          const { number } = at
          const writer = writers.get(key)?.findLast((candidate) => candidate.number <= number)
          return writer?.entries.get(key)
        }
        const value = at.entries.get(key)
        if (value !== undefined) return value
      }
      return undefined
    },

    storageKeys(layer, prefix) {
      const sideKeys = sideBranch(layer).side.flatMap(({ entries }) => [...entries.keys()])
      return [...(keysByPrefix.get(prefix) ?? []), ...sideKeys.filter((key) => key.startsWith(prefix))]
    },

    reanchor(persisted, remaining) {
      if (persisted.every(isOnLine)) {
        for (const _ of persisted) remove('shift')
        return
      }
      // The line does not grow from the new anchor, so nothing in it may be used again.
      while (line.length > 0) remove('pop')
      for (const layer of remaining.toSorted((a, b) => b.number - a.number)) followIfLonger(layer)
    },
  }
}
