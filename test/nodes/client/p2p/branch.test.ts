import { expect, test } from 'vitest'
import { EMPTY_TRIE_ROOT } from '../../../../base/keccak.ts'
import { genesisBlock } from '../../../../nodes/client/chain/genesis-block.ts'
import { hashHeader, headerToRlp } from '../../../../nodes/client/chain/header.ts'
import { createChainSpec } from '../../../../nodes/client/chain/spec.ts'
import { Branch, WAYPOINTS_MAX } from '../../../../nodes/client/p2p/backfill/branch.ts'
import { headerQueryFromRlp } from '../../../../nodes/client/p2p/messages.ts'
import { testGenesis } from '../chain/test-chain.ts'

test('a branch with more batches than waypoints arrives whole and in order', async () => {
  const { header: genesis } = genesisBlock(createChainSpec(testGenesis()), EMPTY_TRIE_ROOT)
  const hashes = [hashHeader(genesis)]
  const items = new Map()
  for (let number = 1; number <= WAYPOINTS_MAX + 50; number++) {
    const header = { ...genesis, number, parentHash: hashes.at(-1) }
    hashes.push(hashHeader(header))
    items.set(hashes.at(-1), headerToRlp(header))
  }

  const judged = new Set(hashes.slice(0, 1))
  const branch = new Branch(hashes.at(-1), {
    chain: { hashOf: hashHeader },
    judge: { hasVerdict: (hash) => judged.has(hash), inherit: () => false, offer: ({ hash }) => judged.add(hash) },
    ask: (_code, query, read) => read([items.get(headerQueryFromRlp(query).origin)]),
    lacks() {},
  })
  let mostWaypoints = 0
  while (!branch.isDone && (await branch.step())) mostWaypoints = Math.max(mostWaypoints, branch.waypoints.length)
  expect([...judged]).toEqual(hashes)
  expect(mostWaypoints).toBe(WAYPOINTS_MAX)
})
