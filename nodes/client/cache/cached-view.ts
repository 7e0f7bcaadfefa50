import type { Hex } from '../../../base/hex.ts'
import { EMPTY_CODE_HASH } from '../../../base/keccak.ts'
import type { StateChanges, StateView } from '../state/types.ts'
import { ABSENT, type StateCache } from './state-cache.ts'

export interface Tally {
  hits: number
  /** Each is read from the parent's state, and written to the cache. */
  misses: number
}

interface Reading {
  cache: StateCache
  tally: Tally
  /** What the cache has taken in since it held the parent's state. Those keys go past it, in both directions. */
  newer(): StateChanges | undefined
}

/** The parent's state, read through a cache that it fills. */
export function cachedView(parent: StateView, { cache, tally, newer }: Reading): StateView {
  function hit<Value>(value: Value): Value {
    tally.hits++
    return value
  }

  function isSlotNewer(address: Hex, slot: Hex): boolean {
    const change = newer()?.accounts.get(address)
    return change !== undefined && (change === null || change.storageCleared || change.storage.has(slot))
  }

  return {
    ...parent,

    account(address) {
      if (newer()?.accounts.has(address)) return parent.account(address)
      const cached = cache.account(address)
      if (cached) return hit(cached === ABSENT ? undefined : cached)
      const account = parent.account(address)
      cache.setAccount(address, account)
      tally.misses++
      return account
    },

    storage(address, slot) {
      if (isSlotNewer(address, slot)) return parent.storage(address, slot)
      const cached = cache.slot(address, slot)
      if (cached !== undefined) return hit(cached)
      const value = parent.storage(address, slot)
      cache.setSlot(address, slot, value)
      tally.misses++
      return value
    },

    code(codeHash) {
      // It costs no read, and would only flatter the hit rate.
      if (codeHash === EMPTY_CODE_HASH) return parent.code(codeHash)
      const cached = cache.code(codeHash)
      if (cached) return hit(cached)
      const code = parent.code(codeHash)
      cache.setCode(codeHash, code)
      tally.misses++
      return code
    },
  }
}
