import type { Hex } from '../../base/hex.ts'
import type { LeaseRules } from '../client/cache/lease-rules.ts'
import { createExecutor } from '../client/chain/executor.ts'
import { createAncestry } from '../client/execution/ancestry.ts'
import type { ClientParts } from '../client/parts.ts'
import { createOverlay } from '../client/state/overlay.ts'
import type { Mutation } from './mutant.ts'

function lendingBy(parts: Partial<LeaseRules>): ClientParts {
  return { chain: { createExecutor: (options) => createExecutor({ ...options, parts }) } }
}

export const EXECUTION_MUTATIONS = {
  'cache-guard-dropped': () => lendingBy({ isStillHeld: ({ isPayloadRunning }) => isPayloadRunning }),

  'cache-kept-after-failure': () =>
    lendingBy({ labelAfter: ({ labelBefore, payload, isValid }) => (isValid ? payload : labelBefore) }),

  'overlay-wrong-anchor': () => {
    const overlay = createOverlay()
    return { overlay: { ...overlay, reanchor: (remaining) => remaining.length > 0 && overlay.reanchor(remaining) } }
  },

  'stale-blockhash': () => ({
    chain: {
      createAncestry(blocks) {
        const ancestry = createAncestry(blocks)
        const byHeight = new Map<number, Hex>()
        return (header) => (number) => {
          const hash = byHeight.get(number) ?? ancestry(header)(number)
          byHeight.set(number, hash)
          return hash
        }
      },
    },
  }),
} satisfies Record<string, Mutation>
