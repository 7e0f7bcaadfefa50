import { expect, it } from 'vitest'
import { toWord } from '../../../../base/hex.ts'
import { testGenesis } from '../chain/test-chain.ts'
import { addressOfByte, CHATTER_CODE, startNode } from './test-node.ts'

const CHATTER = addressOfByte('b2')

it("serves a receipt as the block's list has it, without reading the block's other receipts again", async () => {
  const read = new Set()
  let watched
  function watch(receipts) {
    watched ??= new Proxy(receipts, { get: (list, key) => read.add(key) && list[key] })
    return watched
  }
  const { call, mine } = await startNode({
    genesis: testGenesis({ alloc: [[CHATTER, { code: CHATTER_CODE }]] }),
    wrap: (chain) => ({ ...chain, receipts: (hash) => watch(chain.receipts(hash)) }),
  })
  const { transactions } = await mine(...[2, 3, 1, 2].map((count) => ({ to: CHATTER, data: toWord(count) })))
  const receipts = await call('eth_getBlockReceipts', 'latest')
  expect(receipts.map(({ logs }) => logs[0].logIndex)).toEqual(['0x0', '0x2', '0x5', '0x6'])
  read.clear()
  expect(await call('eth_getTransactionReceipt', transactions[3].hash)).toEqual(receipts[3])
  expect([...read].sort()).toEqual(['2', '3'])
})
