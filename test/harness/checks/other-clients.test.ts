import { describe, expect, it } from 'vitest'
import { toQuantity } from '../../../base/hex.ts'
import { runCheck } from '../../../harness/checks/check.ts'
import { finality } from '../../../harness/checks/finality.ts'
import { outstandingTransactions } from '../../../harness/checks/outstanding-transactions.ts'
import { stateRoot } from '../../../harness/checks/state-root.ts'
import { valueConservation } from '../../../harness/checks/value-conservation.ts'
import { History } from '../../../harness/history/history.ts'
import { BOB, testChain } from '../verify/test-history.ts'
import { checkpoints, judge, lifecycle } from './pos-history.ts'

const plus = (history, ...facts) => new History([...history.entries, ...facts.map((fact) => ({ atMs: 0, ...fact }))])

describe('a client that promises no durability', () => {
  const joined = { type: 'node', node: 'g0', client: { name: 'geth', lacks: ['crashDurability'] } }
  const through = (change, ...later) =>
    judge(finality, [
      joined,
      lifecycle('g0', 'started'),
      checkpoints('g0', 'a3', 'a4'),
      lifecycle('g0', change),
      lifecycle('g0', 'started'),
      checkpoints('g0', 'a1', 'a2'),
      ...later,
    ])

  it('may fall back after a crash, and not after a stop', async () => {
    expect((await through('crashed', checkpoints('g0', 'a4', 'a5'))).verdict).toBe('pass')
    expect((await through('stopped')).violations[0].message).toContain('moved its finalized block back')
  })

  it('may not finalize another branch', async () => {
    expect((await through('crashed', checkpoints('g0', 'b4', 'b5'))).violations[0].message).toContain(
      'does not descend from its finalized block 3',
    )
  })
})

describe('a block that was read from a client that lists no balances', () => {
  async function paidToBob() {
    const chain = await testChain()
    const { entry } = await chain.add({ txs: [{ to: BOB, value: 500n }] })
    const { balances } = entry
    entry.balances = undefined
    return { history: chain.history, served: { type: 'balances', node: 'v1', hash: entry.block.hash, balances } }
  }

  it.each([valueConservation, stateRoot])('is judged by $name on those of another node', async (check) => {
    const { history, served } = await paidToBob()
    expect((await runCheck(check, plus(history, served))).verdict).toBe('pass')
    const wrong = { ...served, balances: { ...served.balances, [BOB]: '0x1' } }
    expect((await runCheck(check, plus(history, wrong))).violations[0]).toMatchObject({ node: 'v1', block: 1 })
  })

  it.each([
    [500n, 1],
    [501n, 0],
  ])('still tells what a sender can pay: at a cost of %s, %d is owed', async (cost, owed) => {
    const submission = {
      type: 'submission',
      node: 'v0',
      hash: '0x01',
      from: BOB,
      nonce: 0,
      maxFeePerGas: '0x1',
      cost: toQuantity(cost),
      outcome: 'accepted',
    }
    expect(
      outstandingTransactions(plus((await paidToBob()).history, lifecycle('v0', 'started'), submission)),
    ).toHaveLength(owed)
  })
})
