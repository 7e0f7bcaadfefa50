import { describe, expect, it } from 'vitest'
import { toQuantity, toWord } from '../../../../base/hex.ts'
import { stateRoot } from '../../../../harness/checks/state-root.ts'
import { reexecute } from '../../../../harness/verify/reexecution.ts'
import { listWrites } from '../../../../harness/verify/trace/writes.ts'
import { BOB, judge, SENDER, testChain } from '../test-history.ts'

const STORE = `0x${'c1'.repeat(20)}`
// Stores the size of its calldata in slot 5.
const alloc = { [STORE]: { code: '0x3660055500' } }
const txs = [
  { to: BOB, value: 5n },
  { to: STORE, data: '0x01' },
  { to: STORE, data: '0x0102' },
]

/** A block with a wrong root, and the right writes, which a test can spoil and `list`. */
async function wrongBlock(fields = { stateRoot: toWord(1) }) {
  const chain = await testChain({ alloc })
  const added = await chain.add({ txs, fields })
  const { hash } = added.header
  const writes = listWrites(await (await reexecute(chain.history)).writesOf(hash))
  const list = () => chain.facts.push({ type: 'access-list', node: 'v0', hash, writes })
  const trace = async (violation = 0) => (await judge(stateRoot, chain)).violations[violation].details.join('\n')
  return { chain, ...added, writes, list, trace }
}

describe('the trace of a wrong root', () => {
  it('names the first transaction, and its slot before the balances that follow from it', async () => {
    const { writes, list, trace } = await wrongBlock()
    writes[STORE] = [
      [2, '0x5', '0x7'],
      [3, '0x5', '0x8'],
    ]
    writes[SENDER].find(([index, field]) => index === 2 && field === 'balance')[2] = '0x9'
    list()
    expect((await trace()).split('\n')).toEqual([
      expect.stringMatching(/^the first writes that differ are those of transaction 1 \(0x/),
      `  account ${STORE}, slot 0x5: v0 writes 0x7, re-execution writes 0x1`,
      expect.stringContaining(`  account ${SENDER}, balance: v0 writes 9, re-execution writes 9999`),
    ])
  })

  it('shows a write that one side lacks, also outside the transactions', async () => {
    const { writes, list, trace } = await wrongBlock()
    writes[BOB].push([4, 'balance', '0x6'])
    list()
    expect(await trace()).toMatch(
      /withdrawals and closing .*\n.*balance: v0 writes 6, re-execution leaves it as it was/,
    )
    writes[BOB] = []
    expect(await trace()).toMatch(/transaction 0 .*\n.*balance: v0 leaves it as it was, re-execution writes 5/)
  })

  it('says so when every write is right', async () => {
    const { list, trace } = await wrongBlock()
    list()
    expect(await trace()).toMatch(/agree on every write of the block, so the root is computed wrongly/)
  })

  it('leads from a wrong receipts root to the receipt', async () => {
    const { entry, list, trace } = await wrongBlock({ receiptsRoot: toWord(1) })
    entry.receipts[2].status = '0x0'
    list()
    expect(await trace()).toMatch(/^transaction 2 .* first wrong receipt, whose status is 0x0/)
  })

  it('falls back on receipts and balances, and says how far it got', async () => {
    const { entry, trace } = await wrongBlock()
    expect(await trace()).toMatch(/finds no transaction, account or slot: its receipts and balances agree/)
    entry.receipts[1].gasUsed = '0x1'
    entry.balances[SENDER] = entry.balances[BOB] = toQuantity(6)
    expect((await trace()).split('\n')).toEqual([
      expect.stringMatching(/^transaction 1 .* whose gasUsed is 0x1/),
      expect.stringMatching(/^0x(b0){20} ends with 6 wei, but re-execution gives 5; the last .* is transaction 0/),
      expect.stringMatching(/gets no further.* no node answered eth_getBlockAccessList/),
    ])
  })

  it('is given for a block that no node committed, and not again for its child', async () => {
    const { chain, commits, trace } = await wrongBlock()
    for (const commit of commits) chain.facts.splice(chain.facts.indexOf(commit), 1)
    await chain.add({ fields: { stateRoot: toWord(1) } })
    expect(await trace(0)).toMatch(/^the trace finds/)
    expect(await trace(1)).toMatch(/stateRoot of its parent .* is wrong already/)
  })
})
