import { describe, expect, it } from 'vitest'
import { toWord } from '../../../base/hex.ts'
import { expectedValidators } from '../../../harness/checks/expected-validators.ts'
import { seals } from '../../../harness/checks/seals.ts'
import { validatorSet } from '../../../harness/checks/validator-set.ts'
import { FOUR, V } from '../verify/sealed-headers.ts'
import { BOB, judge, testChain } from '../verify/test-history.ts'

const FIVE = V.slice(0, 5)
const addV4 = { vote: { add: V[4] } }
const failure = (message) => ({ verdict: 'fail', text: expect.stringContaining(message) })

async function chainOf(blocks, options) {
  const chain = await testChain(options)
  for (const block of blocks) await chain.add(block)
  return chain
}

describe('the validator-set check in header mode', () => {
  it('follows a majority of votes from the next block on', async () => {
    const chain = await chainOf([addV4, addV4, addV4, { set: FIVE }])
    expect(await judge(validatorSet, chain)).toMatchObject({ verdict: 'pass', examined: 8 })
    expect([...(await expectedValidators(chain.history)).values()]).toEqual([FOUR, FOUR, FOUR, FIVE, FIVE])
  })

  it.each([
    ['a change that half voted for', [addV4, addV4, { set: FIVE }], 'list that wrongly has v4'],
    ['a decision that is ignored', [addV4, addV4, addV4, {}], 'list that lacks v4'],
    ['an unsorted list', [{ validators: FOUR.toReversed() }], 'is not in ascending order'],
    ['a repeated address', [{ validators: [V[0], ...FOUR] }], 'repeats an address'],
    ['a wrong answer', [{ answer: FOUR.slice(1) }], 'qbft_getValidatorsByBlockHash that lacks v0'],
    ['the next set as the answer', [addV4, addV4, { ...addV4, answer: FIVE }], 'that wrongly has v4'],
  ])('fails on %s', async (_, blocks, message) => {
    expect(await judge(validatorSet, await chainOf(blocks))).toMatchObject(failure(message))
  })

  it('fails on a null answer, and on an extraData without a list', async () => {
    const chain = await testChain()
    const { commits } = await chain.add()
    commits[0].validators = null
    commits[1].differs = { extraData: '0xc0' }
    expect((await judge(validatorSet, chain)).text).toMatch(/v0's .* answers null\nv1's .* has no validator list/)
  })

  it('forgets votes at an epoch, and at a transition that imposes a set', async () => {
    const epoch = await chainOf([addV4, addV4, addV4, addV4, addV4, {}], { qbft: { epochlength: 3 } })
    expect((await judge(validatorSet, epoch)).verdict).toBe('pass')
    const three = V.slice(1, 4)
    const transitions = [{ block: 3, validators: three.toReversed() }]
    const imposed = await chainOf([addV4, addV4, { set: three, ...addV4 }, {}], { transitions })
    expect((await judge(validatorSet, imposed)).verdict).toBe('pass')
  })

  it('keeps a tally for each branch', async () => {
    const chain = await chainOf([addV4, addV4])
    const fork = chain.head
    const voted = await chain.add(addV4)
    const silent = await chain.add({ on: fork })
    const sets = await expectedValidators(chain.history)
    expect([sets.get(voted.header.hash), sets.get(silent.header.hash)]).toEqual([FIVE, FOUR])
  })

  it('needs no execution', async () => {
    const chain = await chainOf([{ txs: [{ to: BOB, nonce: 9n, skip: true }] }, {}])
    expect((await judge(validatorSet, chain)).verdict).toBe('pass')
  })

  it('is inconclusive across a gap, until the history fills it', async () => {
    const chain = await testChain()
    const first = await chain.add()
    await chain.add()
    chain.forget(first)
    const { history } = chain
    expect((await judge(validatorSet, { history })).verdict).toBe('inconclusive')
    history.append({ ...first.entry, atMs: 99 })
    expect((await judge(validatorSet, { history })).verdict).toBe('pass')
  })

  it('lets a client lack the method, but not refuse it', async () => {
    const chain = await testChain()
    const { commits } = await chain.add()
    commits[1].validators = undefined
    expect((await judge(validatorSet, chain)).verdict).toBe('pass')
    chain.facts.push({
      type: 'unanswered',
      node: 'v1',
      method: 'qbft_getValidatorsByBlockHash',
      number: 1,
      reason: 'no',
    })
    expect((await judge(validatorSet, chain)).verdict).toBe('inconclusive')
  })
})

describe('the validator-set check in contract mode', () => {
  const CONTRACT = `0x${'77'.repeat(20)}`
  // With 32 bytes of calldata it stores them in slot 0. Otherwise it returns [slot 0, slot 1] as an address[].
  const code = '0x366020146022576020600052600260205260005460405260015460605260806000f35b60003560005500'
  const alloc = { [CONTRACT]: { code, storage: { '0x0': V[1], '0x1': V[0] } } }
  const options = { alloc, qbft: { validatorcontractaddress: CONTRACT } }
  const [before, after] = [V.slice(0, 2), [V[0], V[5]]]
  const swap = { txs: [{ to: CONTRACT, data: toWord(BigInt(V[5])) }], set: before, validators: [] }

  it('reads the state after the parent, and takes the set of the next block as the answer', async () => {
    const chain = await chainOf(
      [
        { ...swap, answer: after },
        { set: after, validators: [] },
      ],
      options,
    )
    expect((await judge(validatorSet, chain)).verdict).toBe('pass')
    expect((await judge(seals, chain)).verdict).toBe('pass')
    expect([...(await expectedValidators(chain.history)).values()]).toEqual([before, after, after])
  })

  it.each([
    ['the sealers as the answer', swap, 'wrongly has v1 and lacks v5'],
    ['a list', { set: before }, 'lists validators'],
    ['a vote', { set: before, validators: [], ...addV4 }, 'carries a vote'],
  ])('fails on %s', async (_, block, message) => {
    expect(await judge(validatorSet, await chainOf([block], options))).toMatchObject(failure(message))
  })

  it('follows switches of mode, where either next set is a right answer', async () => {
    const transitions = [
      { block: 2, validatorselectionmode: 'contract', validatorcontractaddress: CONTRACT },
      { block: 3, validatorselectionmode: 'blockheader', validators: FIVE },
    ]
    const verdicts = []
    for (const answer of [before, FIVE, FOUR]) {
      const chain = await chainOf([{}, { set: before, validators: [], answer }, { set: FIVE }], { alloc, transitions })
      verdicts.push((await judge(validatorSet, chain)).verdict)
    }
    expect(verdicts).toEqual(['pass', 'pass', 'fail'])
  })

  it.each([
    ['0x', 'it returned no data'],
    ['0x60006000fd', 'revert'],
    ['0x60016000f3', 'getValidators() of'],
  ])('is inconclusive if the contract has the code %s', async (broken, reason) => {
    const chain = await chainOf([{ validators: [] }], {
      ...options,
      alloc: { [CONTRACT]: { balance: '0x1', code: broken } },
    })
    expect(await judge(validatorSet, chain)).toMatchObject({
      verdict: 'inconclusive',
      text: expect.stringContaining(reason),
    })
    expect((await expectedValidators(chain.history)).size).toBe(0)
  })
})
