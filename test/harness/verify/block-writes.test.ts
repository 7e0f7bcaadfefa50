import { expect, it } from 'vitest'
import { toWord } from '../../../base/hex.ts'
import { reexecute } from '../../../harness/verify/reexecution.ts'
import { BOB, GWEI, SENDER, testChain } from './test-history.ts'

const STORE = `0x${'57'.repeat(20)}`
/** Writes 9 to slot 1, and then the first word of its input. */
const STORE_CODE = '0x6009600155600035600155'

async function writesOf(options, block) {
  const chain = await testChain(options)
  const { entry } = await chain.add(block)
  const writes = await (await reexecute(chain.history)).writesOf(entry.block.hash)
  return { writes, entry }
}

it('gives what each step changed, with the values before and after', async () => {
  const { writes, entry } = await writesOf(
    { fork: 'prague', alloc: { [STORE]: { code: STORE_CODE, storage: { '0x1': '0x5' } } } },
    {
      txs: [
        { to: BOB, value: 7n },
        { to: STORE, data: toWord(6) },
        { to: STORE, data: toWord(6) },
        { data: '0x60fe60005360016000f3' },
      ],
      withdrawals: [{ index: '0x0', validatorIndex: '0x0', address: BOB, amount: '0x2' }],
    },
  )
  expect(writes.map((step) => step.size)).toEqual([0, 3, 3, 2, 3, 1])
  expect(writes[1].get(BOB)).toEqual({ balance: { before: 0n, after: 7n }, slots: new Map() })
  expect(writes[2].get(SENDER).nonce).toEqual({ before: 1n, after: 2n })
  expect(writes[2].get(STORE)).toEqual({ slots: new Map([[toWord(1), { before: 5n, after: 6n }]]) })
  expect(writes[4].get(entry.receipts[3].contractAddress).code).toEqual({ before: '0x', after: '0xfe' })
  expect(writes[5].get(BOB).balance).toEqual({ before: 7n, after: 7n + 2n * GWEI })
})

it('leaves out what was reverted, or destroyed by the transaction that made it', async () => {
  const { writes } = await writesOf(
    { alloc: { [STORE]: { code: '0x6009600155600080fd' } } },
    { txs: [{ to: STORE, value: 1n }, { data: '0x600960015533ff' }] },
  )
  expect(writes.map((step) => step.size)).toEqual([0, 2, 2, 0])
})

it('has a step for each index of an empty block', async () => {
  expect((await writesOf({}, {})).writes).toEqual([new Map(), new Map()])
})
