import { fromHex, type Hex } from '../../base/hex.ts'
import { keccakHex } from '../../base/keccak.ts'
import { PUBLIC_NAMESPACES } from '../../base/public-rpc.ts'
import { logChanges } from '../client/rpc/listening/log-changes.ts'
import { createQueue } from '../client/rpc/listening/queue.ts'
import { collectHeaders } from '../client/witness/witness.ts'
import type { Mutation } from './mutant.ts'

export const SERVING_MUTATIONS = {
  'witness-omits-code': ({ alloc }) => {
    const codes = new Map([...alloc.values()].map(({ code }) => [keccakHex(fromHex(code)), fromHex(code)]))
    return {
      witness: {
        collectCodes: (_parent, hashes) => hashes.map((hash) => codes.get(hash)).filter((code) => code !== undefined),
      },
    }
  },

  'witness-omits-header': () => ({
    witness: {
      collectHeaders: (blocks, parentHash, count) => collectHeaders(blocks, parentHash, Math.max(1, count - 1)),
    },
  }),

  'witness-omits-sibling': () => ({ witness: { readSiblings: () => undefined } }),

  'listener-unbounded': () => ({ createQueue: () => createQueue(Number.POSITIVE_INFINITY) }),

  'stale-logs-after-reorg': () => ({
    logSource(chain) {
      const indexed = new Map<number, Hex>()
      chain.onHead(({ added }) => {
        for (const { hash, header } of added) if (!indexed.has(header.number)) indexed.set(header.number, hash)
      })
      return { ...chain, block: (hash) => chain.block(indexed.get(chain.header(hash)?.number ?? -1) ?? hash) }
    },
  }),

  'logs-not-retracted': () => ({ logChanges: (chain, { added }) => logChanges(chain, { removed: [], added }) }),

  'public-api-leak': () => ({
    exposure: { namespaces: [...PUBLIC_NAMESPACES, 'txpool'], gate: (_name, method) => method },
  }),
} satisfies Record<string, Mutation>
