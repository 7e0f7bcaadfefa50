import { describe, expect, it } from 'vitest'
import { toWord } from '../../../../base/hex.ts'
import { UnknownParentError } from '../../../../nodes/client/chain/errors.ts'
import { createSchedule } from '../../../../nodes/client/qbft/schedule.ts'
import { countVote, freshTally, usefulVotes } from '../../../../nodes/client/qbft/tally.ts'
import { createContractReader, ValidatorContractError } from '../../../../nodes/client/qbft/validator-contract.ts'
import { createValidatorSource } from '../../../../nodes/client/qbft/validator-source.ts'
import { ACCOUNTS, mine, openTestChain, signTransaction, testGenesis } from '../chain/test-chain.ts'
import { createTestWorld } from '../test-host.ts'
import { addresses, extraDataOf, V } from './test-committee.ts'

const ADDRESS = Object.fromEntries(addresses(V).map((address, index) => ['abcdefgh'[index], address]))
const set = (letters) => [...letters].map((letter) => ADDRESS[letter])
/** `a+e` is a's vote to add e. */
const cast = ([voter, sign, subject]) => ({ voter: ADDRESS[voter], subject: ADDRESS[subject], add: sign === '+' })
const tallyOf = (validators, votes) =>
  votes
    .split(' ')
    .map(cast)
    .reduce(countVote, freshTally(set(validators)))

describe('the tally', () => {
  it.each([
    ['half is not enough', 'bcde', 'b+a c+a', 'bcde'],
    ['more than half adds, in order', 'bcde', 'b+a c+a d+a', 'abcde'],
    ['more than half drops', 'abc', 'a-c b-c', 'ab'],
    ['a voter counts once', 'abc', 'a+d a+d', 'abc'],
    ['a newer vote replaces the older', 'abc', 'a+d a-d b+d', 'abc'],
    ['a decision clears the votes on its subject', 'abc', 'c-d a+d b+d a-d b-d', 'abcd'],
    ['a removal clears the votes of the removed', 'abcd', 'd+e a-d b-d c-d a+e', 'abc'],
    ['only the subject voted on is tested', 'abcd', 'a+e b+e a-d b-d c-d', 'abc'],
    ['pointless votes change nothing', 'abc', 'a+b c+b a-e b-e', 'abc'],
    ['the last validator can drop itself', 'a', 'a-a', ''],
  ])('%s', (_, before, votes, after) => {
    expect(tallyOf(before, votes).validators).toEqual(set(after))
  })

  it.each([
    ['a change not yet voted for', 'b+e', 'a+e', true],
    ['what is already so', 'b+e', 'a+b', false],
    ['a vote that is pending', 'a+e', 'a+e', false],
    ['the reverse of a pending vote', 'a+e', 'a-e', true],
    ['a pending vote that would now decide', 'a+e b+e a-d b-d c-d', 'a+e', true],
  ])('takes from the proposals, or leaves, %s', (_, votes, wish, useful) => {
    const { voter, subject, add } = cast(wish)
    expect(usefulVotes(tallyOf('abcd', votes), voter, new Map([[subject, add]]))).toEqual(
      useful ? [{ subject, add }] : [],
    )
  })
})

describe('validators by header votes', () => {
  /** Block n has the hash `toWord(n)`, and every header lists a, b and c. */
  function setUp(votes, options) {
    const reads = []
    const plain = extraDataOf({ validators: set('cab') })
    const chain = {
      header(hash) {
        const number = Number(hash)
        reads.push(number)
        const vote = votes[number] && cast(votes[number])
        const extraData = vote ? extraDataOf({ validators: set('abc'), vote }) : plain
        return { number, parentHash: toWord(number - 1), coinbase: vote?.voter, extraData }
      },
    }
    const source = createValidatorSource(createSchedule({ transitions: [], ...options }))
    return { reads, after: async (number) => (await source(chain, toWord(number))).validators }
  }

  it('change from the block after the deciding vote', async () => {
    const { after } = setUp({ 1: 'a+d', 3: 'b+d' })
    expect([await after(3), await after(2), await after(0)]).toEqual([set('abcd'), set('abc'), set('abc')])
  })

  it("forget pending votes at an epoch, and ignore that block's own", async () => {
    const { after } = setUp({ 9: 'a+d', 10: 'b+d', 11: 'c+d' }, { epochLength: 10 })
    expect(await after(11)).toEqual(set('abc'))
  })

  it("start afresh from a transition's list, also at an epoch", async () => {
    const transitions = [5, 11].map((block) => ({ block, validators: set('eab') }))
    const { after } = setUp({ 4: 'a+d', 5: 'b+d', 6: 'e+d' }, { epochLength: 10, transitions })
    const sets = await Promise.all([3, 4, 5, 6, 10].map(after))
    expect(sets).toEqual(['abc', 'abe', 'abe', 'abde', 'abe'].map(set))
  })

  it('are rebuilt over a long epoch without recursion, and no further back', async () => {
    const { after, reads } = setUp({ 30001: 'a+d', 44000: 'b+d' })
    expect(await after(45_000)).toEqual(set('abcd'))
    expect(reads.at(-1)).toBe(30_000)
    reads.length = 0
    await after(45_001)
    expect(new Set(reads)).toEqual(new Set([45_001]))
  })

  it('are unknown after an unknown block', async () => {
    const source = createValidatorSource(createSchedule({ transitions: [] }))
    await expect(source({ header: () => undefined }, toWord(1))).rejects.toBeInstanceOf(UnknownParentError)
  })
})

describe('validators by contract', () => {
  const CONTRACT = `0x${'88'.repeat(20)}`
  /** Returns an address[] of the one value that `push` leaves on the stack. */
  const returning = (push) => `60205f526001602052${push}60405260605ff3`
  /** A call with a value stores that in slot 0. */
  const STORING = `0x34601757${returning('5f54')}005b345f5500`

  async function setUp(code) {
    const world = createTestWorld()
    const alloc = [[CONTRACT, { code, storage: new Map([[toWord(0), 5n]]) }]]
    const chain = await world.drive(openTestChain(world.host('a'), testGenesis({ alloc })))
    const read = createContractReader()
    let calls = 0
    const counting = { ...chain, call: (...args) => ++calls && chain.call(...args) }
    return {
      calls: () => calls,
      mine: (transactions) => world.drive(mine(chain, transactions)),
      read: async () => (await world.drive(read(counting, chain.head().hash, CONTRACT))).map(Number),
    }
  }

  it('are asked for again only when the storage has changed', async () => {
    const { read, mine, calls } = await setUp(STORING)
    expect(await read()).toEqual([5])
    await mine()
    expect([await read(), calls()]).toEqual([[5], 1])
    await mine([await signTransaction(ACCOUNTS[0], { to: CONTRACT, value: 9n, gas: 100_000n })])
    expect([await read(), calls()]).toEqual([[9], 2])
  })

  it('are asked for at every block when the code reads the block number', async () => {
    const { read, mine } = await setUp(`0x${returning('43')}`)
    expect(await read()).toEqual([0])
    await mine()
    expect(await read()).toEqual([1])
  })

  it.each([
    ['no code', '0x', /returned no address\[\] after block 0/],
    ['a revert', '0x5f5ffd', /failed \(reverted\)/],
    ['a list shorter than it says', '0x60205f5260ff60205260605ff3', /returned no address\[\]/],
  ])('are an error with %s', async (_, code, reason) => {
    const error = await (await setUp(code)).read().catch((thrown) => thrown)
    expect(error).toBeInstanceOf(ValidatorContractError)
    expect(error.message).toMatch(reason)
  })
})
