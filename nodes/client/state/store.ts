import { type Hex, shortHex } from '../../../base/hex.ts'
import { EMPTY_TRIE_ROOT } from '../../../base/keccak.ts'
import type { Disk } from '../host/host.ts'
import { openBase } from './base.ts'
import { deriveLayer } from './derive.ts'
import { StateError } from './errors.ts'
import { addressesOf, EMPTY_STATE, type FlatState } from './flat.ts'
import { createOverlay, type LinkedLayer, type Overlay } from './overlay.ts'
import type { BlockRef, StateStore } from './types.ts'
import { createView } from './view.ts'

interface StateStoreParts {
  overlay?: Overlay
}

interface StoredLayer extends LinkedLayer {
  parent: StoredLayer | undefined
  /** Views outlive a layer's time in memory, and learn here where its state has gone. */
  place: 'memory' | 'disk' | 'dropped'
}

export function createStateStore(disk: Disk, { overlay = createOverlay() }: StateStoreParts = {}): StateStore {
  const base = openBase(disk)
  /** Parents come before their children. */
  const layers = new Map<Hex, StoredLayer>()
  let baseState = base.stateAt(base.block()?.number ?? 0)

  function layerOf(block: BlockRef): StoredLayer | undefined {
    const layer = layers.get(block.hash)
    return layer?.number === block.number ? layer : undefined
  }

  function isOnDisk({ number, hash }: BlockRef): boolean {
    const top = base.block()
    return top !== undefined && (number === top.number ? hash === top.hash : number >= 0 && number < top.number)
  }

  function stateOfLayer(layer: StoredLayer): FlatState {
    const inMemory: FlatState = {
      get(key) {
        const value = overlay.get(layer, key)
        return value === undefined ? baseState.get(key) : (value ?? undefined)
      },
      storageKeys: (prefix) => baseState.storageKeys(prefix).concat(overlay.storageKeys(layer, prefix)),
    }
    const onDisk = base.stateAt(layer.number)
    function current(): FlatState {
      if (layer.place === 'dropped')
        throw new StateError(`the state of ${describe(layer)} is gone: another branch was persisted`)
      return layer.place === 'memory' ? inMemory : onDisk
    }
    return { get: (key) => current().get(key), storageKeys: (prefix) => current().storageKeys(prefix) }
  }

  function find(block: BlockRef): { state: FlatState; root: Hex } | undefined {
    const layer = layerOf(block)
    if (layer) return { state: stateOfLayer(layer), root: layer.root }
    return isOnDisk(block) ? { state: base.stateAt(block.number), root: base.rootAt(block.number) } : undefined
  }

  /** Leaves in memory only what descends from the new base block. */
  function reanchor(anchor: StoredLayer, persisted: readonly StoredLayer[]): void {
    for (const layer of persisted) layer.place = 'disk'
    for (const layer of layers.values()) {
      const descends = layer.parent === anchor || layer.parent?.place === 'memory'
      if (layer.place === 'memory' && !descends) layer.place = 'dropped'
      if (layer.parent?.place !== 'memory') layer.parent = undefined
      if (layer.place !== 'memory') layers.delete(layer.hash)
    }
    baseState = base.stateAt(anchor.number)
    overlay.reanchor(persisted, [...layers.values()])
  }

  return {
    base: base.block,
    layerCount: () => layers.size,

    derive(parent, changes) {
      if (!parent) return deriveLayer(EMPTY_STATE, EMPTY_TRIE_ROOT, changes)
      const found = find(parent)
      if (!found) throw new StateError(`cannot build on ${describe(parent)}: its state is unknown`)
      return deriveLayer(found.state, found.root, changes)
    },

    initialize({ number, hash }, { root, entries }) {
      const top = base.block()
      if (top) throw new StateError(`cannot write a genesis: the disk holds the state of ${describe(top)}`)
      base.advance([{ number, hash, root, entries }])
      baseState = base.stateAt(number)
    },

    attach({ number, hash }, parentHash, { root, entries }) {
      if (layers.has(hash)) return
      const parent = layers.get(parentHash)
      const below = parent ?? base.block()
      if (below?.hash !== parentHash || below.number !== number - 1)
        throw new StateError(`cannot attach ${describe({ number, hash })}: its parent is neither a layer nor the base`)
      const layer: StoredLayer = { number, hash, root, entries, parent, place: 'memory' }
      layers.set(hash, layer)
      overlay.attach(layer)
    },

    view(block) {
      const found = find(block)
      return found && createView(found.state, found.root)
    },

    changedAccounts(block) {
      const layer = layerOf(block)
      if (layer) return addressesOf(layer.entries.keys())
      return isOnDisk(block) ? addressesOf(base.changedKeys(block.number)) : undefined
    },

    persist(block) {
      const anchor = layerOf(block)
      if (!anchor) {
        if (isOnDisk(block)) return
        throw new StateError(`cannot persist ${describe(block)}: its state is unknown`)
      }
      const persisted: StoredLayer[] = []
      for (let layer: StoredLayer | undefined = anchor; layer; layer = layer.parent) persisted.push(layer)
      base.advance(persisted.reverse())
      reanchor(anchor, persisted)
    },
  }
}

function describe({ number, hash }: BlockRef): string {
  return `block ${number} (${shortHex(hash)})`
}
