import { expect, test } from 'vitest'
import { ACCOUNTS, mine, openTestChain } from '../chain/test-chain.ts'
import { blobTransaction, hashesOf, openTestPool, transfer } from './test-pool.ts'

/** Includes `abandoned` on one chain and `winning` on another, then shows the pool the second in place of the first. */
async function reorg({ pooled, abandoned, winning, reclaimer }) {
  let current
  let notify
  const wrapChain = (chain) => {
    current = chain
    const switching = {
      onHead(listener) {
        notify = listener
        return chain.onHead(listener)
      },
    }
    return new Proxy(switching, { get: (own, name) => own[name] ?? current[name] })
  }
  const opened = await openTestPool({ wrapChain, reclaimer })
  const { world, pool } = opened
  for (const encoded of pooled) pool.add(encoded)
  const removed = await opened.mine(abandoned)
  expect(pool.all()).toEqual([])
  current = await world.drive(() => openTestChain(world.host('other')))
  notify({ removed: [removed], added: [await world.drive(() => mine(current, winning))] })
  return opened
}

test('the transactions of an abandoned block return, unless the new branch has used their nonce', async () => {
  const abandoned = await Promise.all([transfer(0, 0), transfer(0, 1), transfer(1), transfer(2)])
  const winning = [abandoned[0], await transfer(1, 0, { value: 1n })]
  const { pool, selected } = await reorg({ pooled: [], abandoned, winning })
  expect(selected()).toEqual(hashesOf([abandoned[1], abandoned[3]]))
  expect(pool.nextNonce(ACCOUNTS[0].address)).toBe(2n)
})

test('a blob transaction returns with its sidecar', async () => {
  const { raw, hash, encoded } = await blobTransaction(0)
  const { pool } = await reorg({ pooled: [encoded], abandoned: [raw], winning: [] })
  expect(pool.get(hash).encoded).toBe(encoded)
})

test('the part can be replaced', async () => {
  const reclaimer = { left() {}, reclaim: () => [] }
  const { held } = await reorg({ pooled: [], abandoned: [await transfer(0)], winning: [], reclaimer })
  expect(held()).toEqual([])
})
