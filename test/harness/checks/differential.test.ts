import { eoaCode7702SignAuthorization } from '@ethereumjs/util'
import { beforeAll, describe, expect, it } from 'vitest'
import { toQuantity, toWord } from '../../../base/hex.ts'
import { runCheck } from '../../../harness/checks/check.ts'
import { differential, differentialWith } from '../../../harness/checks/differential.ts'
import { reexecute } from '../../../harness/verify/reexecution.ts'
import { listWrites } from '../../../harness/verify/trace/writes.ts'
import { checkNamed, objections, simulate } from '../../simulate.ts'
import { KEYS } from '../verify/sealed-headers.ts'
import { BOB, judge, SENDER, testChain } from '../verify/test-history.ts'

const contract = (byte) => `0x${byte.repeat(20)}`
const [PROBE, STORE, RANDOM] = ['c0', 'c1', 'c2'].map(contract)
const alloc = {
  // Stores BLOCKHASH(NUMBER - 2), COINBASE, TIMESTAMP and GASLIMIT, looks up an absent account, and logs the topic 7.
  [PROBE]: { code: '0x600243034060005541600155426002554560035560ee31506007600080a100' },
  // Stores the size of its calldata in slot 5.
  [STORE]: { code: '0x3660055500', storage: { '0x5': '0x9' } },
  [RANDOM]: { code: '0x4460005500' },
}
const transfer = { to: BOB, value: 5n }
const delegationOf = ({ privateKey, address }) => ({
  to: address,
  type: 4,
  authorizationList: [eoaCode7702SignAuthorization({ chainId: '0x', address: PROBE, nonce: '0x' }, privateKey)],
})

const turnedOn = (check) => ({ ...check, isOptIn: false })
const compare = (chain) => judge(turnedOn(differential), chain)
const verdict = (kind, text) => ({ verdict: kind, text: expect.stringMatching(text) })

describe('the differential check', () => {
  it('passes a chain under London, with rewards to a beneficiary', async () => {
    const chain = await testChain({ alloc, qbft: { blockreward: '7', miningbeneficiary: BOB } })
    const paid = { reward: 7n, payee: BOB }
    await chain.add({ txs: [transfer, { data: '0x600160005533ff' }, { to: STORE }], ...paid })
    await chain.add({ txs: [{ to: PROBE }, { to: PROBE, gasLimit: 22_000n }], ...paid })
    expect(await compare(chain)).toMatchObject({ text: '', verdict: 'pass', examined: 2 })
  })

  it('passes every type of transaction under Osaka, and withdrawals', async () => {
    const chain = await testChain({ fork: 'osaka', alloc: { ...alloc, [KEYS[6].address]: { balance: '0x1' } } })
    await chain.add()
    await chain.add({
      txs: [
        { to: PROBE, type: 1, accessList: [{ address: PROBE, storageKeys: [toWord(1)] }] },
        { ...transfer, type: 3, maxFeePerBlobGas: 1n, blobVersionedHashes: [`0x01${'00'.repeat(31)}`] },
        delegationOf(KEYS[6]),
      ],
      withdrawals: [{ index: '0x0', validatorIndex: '0x9', address: BOB, amount: '0x3' }],
    })
    expect(await compare(chain)).toMatchObject({ verdict: 'pass', examined: 2 })
  })

  it('fails a block that ran on a wrong value, and names the transaction, the account and the slot', async () => {
    const chain = await testChain({ alloc })
    const { entry } = await chain.add({ txs: [transfer, { to: STORE, data: '0x0102' }] })
    await chain.add()
    // By this genesis, the contract stores its call's value instead.
    chain.facts[0].genesis.alloc[STORE] = { ...alloc[STORE], code: '0x3460055500' }
    const spent = (index) => BigInt(entry.receipts[index].cumulativeGasUsed)
    const balance = (index) => toQuantity(10n ** 20n - 5n - spent(index) * 2_000_000_000n)
    const tip = (index) => toQuantity(spent(index) * (2_000_000_000n - BigInt(entry.block.baseFeePerGas)))
    const writes = {
      [SENDER]: [0, 1].flatMap((index) => [
        [index + 1, 'nonce', toQuantity(index + 1)],
        [index + 1, 'balance', balance(index)],
      ]),
      [entry.block.miner]: [0, 1].map((index) => [index + 1, 'balance', tip(index)]),
      [BOB]: [[1, 'balance', '0x5']],
      [STORE]: [[2, '0x5', '0x2']],
    }
    chain.facts.push({ type: 'access-list', node: 'v0', hash: entry.block.hash, writes })

    const result = await compare(chain)
    expect(result).toMatchObject({ verdict: 'fail', violationCount: 1 })
    expect(result.text).toMatch(/^v0's block 1 .* has the stateRoot .* but anvil gives 0x/)
    expect(result.text).toMatch(
      /those of transaction 1 .*\n {2}account 0x(c1){20}, slot 0x5: v0 writes 0x2, anvil writes 0x0/,
    )
    expect(result.text).toMatch(/it also has the gasUsed \d+, but anvil gives \d+/)
  })

  it('fails a wrong log', async () => {
    const chain = await testChain({ alloc })
    const { entry } = await chain.add({ txs: [{ to: PROBE }] })
    entry.receipts[0].logs[0].topics = [toWord(8)]
    expect(await compare(chain)).toMatchObject(verdict('fail', /topics in log 0 is 0x0+8, but anvil gives 0x0+7/))
  })

  it.each([
    ['PREVRANDAO', { to: RANDOM }, /transaction 1 .* runs PREVRANDAO/],
    ['a new account that delegates', delegationOf(KEYS[6]), /transaction 1 .* does not exist yet/],
    ['a transaction that it leaves out', { ...transfer, nonce: 9n, skip: true }, /anvil left out 0x/],
  ])('is inconclusive where anvil cannot match: %s', async (_, transaction, reason) => {
    const chain = await testChain({ fork: 'prague', alloc })
    await chain.add({ txs: [transfer, transaction] })
    expect(await compare(chain)).toMatchObject(verdict('inconclusive', reason))
  })

  it('does not blame a block for clearing an empty account of the genesis', async () => {
    const chain = await testChain({ alloc: { [BOB]: { balance: '0x0' } } })
    await chain.add()
    await chain.add({ txs: [{ to: BOB }] })
    expect(await compare(chain)).toMatchObject({ ...verdict('inconclusive', /block 2 .* empty account/), examined: 1 })
  })

  it('is inconclusive on a fork that anvil does not have, and skipped until it is asked for', async () => {
    const chain = await testChain({ fork: 'constantinople' })
    await chain.add()
    expect(await runCheck(differential, chain.history, {})).toMatchObject({
      verdict: 'inconclusive',
      reason: expect.stringMatching(/not constantinople/),
    })
    expect(await runCheck(differential, chain.history)).toMatchObject({ verdict: 'skipped', examined: 0 })
  })

  it('says how to get anvil, and why it did not start', async () => {
    const chain = await testChain()
    await chain.add()
    const using = (program) => judge(turnedOn(differentialWith(() => program)), chain)
    expect(await using(undefined)).toMatchObject(verdict('inconclusive', /npm install --save-dev @foundry-rs\/anvil/))
    expect(await using(process.execPath)).toMatchObject(verdict('inconclusive', /did not start: .*bad option/))
  })
})

describe('under proof of stake, with system calls and withdrawals', () => {
  let run
  beforeAll(async () => {
    run = await simulate({
      network: { consensus: 'pos', validators: 1, fork: 'osaka', epochLength: 2 },
      checks: { differential: true, 'witness-completeness': false },
      steps: ['requests', 'blockhash', 'deploy'].map((kind) => ({ load: { kind, tps: 6, count: 4 } })),
    })
  })

  it('anvil matches each block', () => {
    expect(objections(run.result)).toEqual([])
    expect(run.history.all('block').some(({ block }) => block.withdrawals.length > 0)).toBe(true)
    expect(checkNamed(run.result, 'differential')).toMatchObject({ verdict: 'pass', examined: run.result.blocks })
  })

  it('the recorded access lists agree with re-execution, so a trace names no innocent write', async () => {
    const oracle = await reexecute(run.history)
    const lists = run.history.all('access-list')
    expect(lists).toHaveLength(run.result.blocks)
    const flat = (writes) => Object.entries(writes).flatMap(([address, all]) => all.map((each) => `${address} ${each}`))
    for (const { hash, writes } of lists)
      expect(flat(writes).sort()).toEqual(flat(listWrites(await oracle.writesOf(hash))).sort())
  })
})
