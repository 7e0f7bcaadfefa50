import { describe, expect, it } from 'vitest'
import { ZERO_HASH } from '../../../base/hex.ts'
import { seals } from '../../../harness/checks/seals.ts'
import { FOUR, V } from '../verify/sealed-headers.ts'
import { judge, testChain } from '../verify/test-history.ts'

describe('the seals check', () => {
  it('passes a chain whose proposer wraps around, and examines each commit', async () => {
    const chain = await testChain({ validators: FOUR.toReversed() })
    for (let count = 0; count < 6; count++) await chain.add()
    expect(await judge(seals, chain)).toMatchObject({ verdict: 'pass', examined: 12 })
  })

  it('lets nodes hold other seals and rounds for one block', async () => {
    const chain = await testChain()
    const { commits, reseal } = await chain.add()
    commits[1].differs = reseal({ round: 2, signers: V.slice(1, 4) })
    expect((await judge(seals, chain)).verdict).toBe('pass')
  })

  it('blames only the node whose own copy lacks a quorum', async () => {
    const chain = await testChain()
    const { commits, reseal } = await chain.add()
    commits[1].differs = reseal({ signers: V.slice(0, 2) })
    const { violations } = await judge(seals, chain)
    expect(violations).toMatchObject([{ node: 'v1', block: 1 }])
    expect(violations[0].message).toMatch(
      /^v1's block 1 \(0x.*\) has valid seals of 2 of 4 validators, and a quorum is 3$/,
    )
  })

  it.each([
    ['a repeated signer beside a quorum', { signers: [...FOUR, V[1]] }, 'more than one seal of v1'],
    ['an outsider beside a quorum', { signers: [...FOUR, V[5]] }, 'seal of v5, which is not a validator'],
    ['a seal that is no signature', { signers: [...FOUR, new Uint8Array(65)] }, 'no signature (seal 5)'],
    ['sealers that only its own list names', { set: V.slice(3, 7) }, 'valid seals of 1 of 4'],
    ['a proposer that is no validator', { fields: { miner: V[6] } }, 'proposed by v6, which is not a validator'],
    ['a proposer out of turn', { fields: { miner: V[2] }, round: 1 }, 'round 2, but sealed in round 1: only v0 or v1'],
    ['a timestamp within the block period', { fields: { timestamp: '0x0' } }, 'timestamp 0, not 1s or more after'],
    ['another mixHash', { fields: { mixHash: ZERO_HASH } }, "not QBFT's constant"],
    ['another difficulty', { fields: { difficulty: '0x2' } }, 'difficulty 2'],
    ['a number that skips', { fields: { number: '0x2' } }, 'comes after block 0'],
  ])('fails on %s', async (_, block, message) => {
    const chain = await testChain()
    await chain.add(block)
    expect(await judge(seals, chain)).toMatchObject({ verdict: 'fail', text: expect.stringContaining(message) })
  })

  it('takes the proposer of any round up to the sealed one, and rotates on from it', async () => {
    const chain = await testChain()
    await chain.add({ fields: { miner: V[2] }, round: 3 })
    expect((await chain.add()).header.miner).toBe(V[3])
    expect((await judge(seals, chain)).verdict).toBe('pass')
  })

  it('wants 4 seals of 6 validators, not 2f + 1', async () => {
    const chain = await testChain({ validators: V.slice(0, 6) })
    await chain.add({ signers: V.slice(0, 4) })
    await chain.add({ signers: V.slice(0, 3) })
    expect((await judge(seals, chain)).violations.map(({ block }) => block)).toEqual([2, 2])
  })

  it('fails on seals that were made for another round', async () => {
    const chain = await testChain()
    const { header, commits } = await chain.add({ round: 1 })
    commits[0].differs = { extraData: header.extraData.replace('c001f9', 'c002f9') }
    expect((await judge(seals, chain)).text).toContain('valid seals of 0 of 4')
  })

  it('fails on a header that does not give its hash, block 0 too, or is not QBFT', async () => {
    const chain = await testChain()
    const { commits } = await chain.add()
    chain.facts.find((fact) => fact.type === 'block').block.gasLimit = '0x1'
    commits[0].differs = { gasUsed: '0x5' }
    commits[1].differs = { extraData: '0x' }
    expect((await judge(seals, chain)).violations.map(({ message }) => message)).toEqual([
      expect.stringMatching(/v0's block 0 .* but its fields hash to/),
      expect.stringMatching(/v0's block 1 .* but its fields hash to/),
      expect.stringMatching(/v1's block 1 .* is not a QBFT header/),
    ])
  })

  it('lets timestamps repeat under a period of less than a second, until a transition ends it', async () => {
    const chain = await testChain({
      qbft: { xblockperiodmilliseconds: 500 },
      transitions: [{ block: 2, xblockperiodmilliseconds: 0, blockperiodseconds: 2 }],
    })
    await chain.add({ fields: { timestamp: '0x0' } })
    await chain.add({ fields: { timestamp: '0x1' } })
    await chain.add({ fields: { timestamp: '0x3' } })
    expect((await judge(seals, chain)).violations.map(({ block }) => block)).toEqual([2, 2])
  })

  it('is inconclusive without the parent, the block, or any commit', async () => {
    const chain = await testChain()
    expect((await judge(seals, chain)).verdict).toBe('inconclusive')
    const first = await chain.add()
    const second = await chain.add()
    chain.forget(first)
    expect(await judge(seals, chain)).toMatchObject({ verdict: 'inconclusive', examined: 0 })
    chain.forget({ entry: second.entry, commits: [] })
    expect((await judge(seals, chain)).reason).toMatch(/block 2 .* was not recorded/)
  })

  it('does not apply to another consensus', async () => {
    const chain = await testChain()
    chain.facts[0].genesis.config = { chainId: 1337, cancunTime: 0 }
    expect((await judge(seals, chain)).verdict).toBe('skipped')
  })
})
