import { describe, expect, it } from 'vitest'
import { toQuantity } from '../../../base/hex.ts'
import { valueConservation } from '../../../harness/checks/value-conservation.ts'
import { BOB, judge, SENDER, testChain } from '../verify/test-history.ts'

const transfer = { to: BOB, value: 5n }
/** A creation that destroys itself, naming itself as the heir. */
const bonfire = { data: '0x30ff', value: 100n }

function shift({ entry }, address, wei) {
  entry.balances[address] = toQuantity(BigInt(entry.balances[address]) + wei)
}

describe('the value-conservation check', () => {
  it('allows for rewards, withdrawals, and burnt base and blob fees', async () => {
    const chain = await testChain({ fork: 'prague', qbft: { blockreward: '7' } })
    const blob = { ...transfer, type: 3, maxFeePerBlobGas: 1n, blobVersionedHashes: [`0x01${'00'.repeat(31)}`] }
    await chain.add({ reward: 7n, txs: [transfer, blob] })
    await chain.add({ reward: 7n, withdrawals: [{ index: '0x0', validatorIndex: '0x0', address: BOB, amount: '0x2' }] })
    expect(await judge(valueConservation, chain)).toMatchObject({ verdict: 'pass', examined: 2 })
  })

  it.each([
    [1n, 'makes 1 wei out of nothing'],
    [-2n, 'loses 2 wei'],
  ])('fails when a served balance is off by %s', async (wei, message) => {
    const chain = await testChain()
    shift(await chain.add({ txs: [transfer] }), BOB, wei)
    const { violations } = await judge(valueConservation, chain)
    expect(violations).toMatchObject([{ node: 'v0', block: 1, message: expect.stringContaining(message) }])
  })

  it('fails on a reward that the genesis does not grant', async () => {
    const chain = await testChain()
    await chain.add({ reward: 3n })
    expect((await judge(valueConservation, chain)).text).toContain('makes 3 wei')
  })

  it("adds up the node's balances, not the oracle's", async () => {
    const chain = await testChain()
    const block = await chain.add({ txs: [transfer] })
    shift(block, BOB, 9n)
    shift(block, SENDER, -9n)
    expect((await judge(valueConservation, chain)).verdict).toBe('pass')
  })

  it.each(['london', 'prague'])('allows for what SELFDESTRUCT destroys under %s, and no more', async (fork) => {
    const chain = await testChain({ fork })
    const block = await chain.add({ txs: [bonfire] })
    expect((await judge(valueConservation, chain)).verdict).toBe('pass')
    shift(block, SENDER, -1n)
    expect((await judge(valueConservation, chain)).text).toMatch(/loses 1 wei.*SELFDESTRUCT destroys 100/)
  })

  it('starts each branch from the balances of its own parent', async () => {
    const chain = await testChain()
    const { header } = await chain.add({ txs: [transfer] })
    for (const value of [1n, 2n]) {
      await chain.add({ on: header, txs: [{ to: BOB, value }] })
      await chain.add({ txs: [transfer] })
    }
    expect(await judge(valueConservation, chain)).toMatchObject({ verdict: 'pass', examined: 5 })
  })

  it('goes on after a block without balances, which is in doubt only if the node refused', async () => {
    const chain = await testChain()
    ;(await chain.add({ txs: [transfer] })).entry.balances = undefined
    expect((await judge(valueConservation, chain)).verdict).toBe('skipped')
    await chain.add({ txs: [transfer] })
    expect(await judge(valueConservation, chain)).toMatchObject({ verdict: 'pass', examined: 1 })
    chain.facts.push({ type: 'unanswered', node: 'v0', method: 'eth_getBalance', number: 1, reason: 'no state' })
    expect((await judge(valueConservation, chain)).verdict).toBe('inconclusive')
  })

  it('is inconclusive across a gap, and about a loss in a block that the oracle cannot run', async () => {
    const chain = await testChain()
    const first = await chain.add({ txs: [bonfire] })
    await chain.add()
    first.entry.block.uncles = [first.header.hash]
    expect((await judge(valueConservation, chain)).reason).toContain('perhaps by SELFDESTRUCT')
    chain.forget(first)
    expect((await judge(valueConservation, chain)).reason).toBe('the balances before block 2 are unknown')
  })
})
