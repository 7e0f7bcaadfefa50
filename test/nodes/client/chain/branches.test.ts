import { describe, expect, it } from 'vitest'
import { toWord } from '../../../../base/hex.ts'
import { indexWrites } from '../../../../nodes/client/chain/block-records.ts'
import { ForkChoiceError, InvalidBlockError, UnknownParentError } from '../../../../nodes/client/chain/errors.ts'
import { A, B, expectHeadAt, GENESIS, insertAll, SHARED } from './sample-branches.ts'
import { RECIPIENT } from './sample-transactions.ts'
import { ACCOUNTS, buildOn, growBranch, plainRules, signTransaction } from './test-chain.ts'
import { withChain } from './with-chain.ts'

const heads = (world) => world.events('node').flatMap(({ type, hash }) => (type === 'head' ? hash : []))

/** `rewards` is asked once at the end of each execution, and `feeRecipient` at its start. */
function countingRules() {
  const steps = []
  const rules = {
    feeRecipient(header) {
      steps.push('start')
      return header.coinbase
    },
    rewards() {
      steps.push('end')
      return []
    },
  }
  return { rules, steps, executions: () => steps.filter((step) => step === 'end').length }
}

describe('insert', () => {
  it('stores a block with its state, and leaves the head', () =>
    withChain({}, async (chain, { world }) => {
      await insertAll(chain)
      expectHeadAt(chain, GENESIS)
      expect(heads(world)).toEqual([])
    }))

  it('executes siblings side by side', () => {
    const { rules, steps } = countingRules()
    return withChain({ rules }, async (chain, { open }) => {
      const other = await open('other', { rules: plainRules })
      const siblings = []
      for (const account of ACCOUNTS.slice(0, 2)) {
        // Enough that the block lets other work run before it ends.
        const signing = Array.from({ length: 33 }, (_, nonce) => signTransaction(account, { to: RECIPIENT, nonce }))
        siblings.push(await buildOn(other, GENESIS, await Promise.all(signing)))
      }
      await Promise.all(siblings.map(chain.insert))
      expect(steps.slice(0, 2)).toEqual(['start', 'start'])
    })
  })

  it('executes a block once, however often it comes, and lets a child wait for its parent', () => {
    const { rules, executions } = countingRules()
    return withChain({ rules }, async (chain) => {
      await Promise.all([SHARED, SHARED, A[0], A[0]].map(chain.insert))
      await chain.insert(SHARED)
      expect(executions()).toBe(2)

      const invalid = { ...A[1], header: { ...A[1].header, stateRoot: toWord(1) } }
      const verdicts = await Promise.allSettled([invalid, invalid].map(chain.insert))
      expect(verdicts.map(({ reason }) => reason.constructor)).toEqual([InvalidBlockError, InvalidBlockError])
      expect([executions(), chain.header(chain.hashOf(invalid.header))]).toEqual([3, undefined])
    })
  })

  it('takes any number of siblings, a limited number at a time', () =>
    withChain({}, async (chain) => {
      const siblings = []
      for (let timestamp = 1n; timestamp <= 20n; timestamp++)
        siblings.push(await buildOn(chain, GENESIS, [], { timestamp }))
      await Promise.all(siblings.map(chain.insert))
      expect(siblings.map(({ hash }) => chain.block(hash))).toEqual(siblings)
      expect(chain.usage()).toContainEqual({ name: 'blocks being inserted', size: 16, limit: 16 })
    }))

  it('does not let a wrong body share the verdict of the right one', () =>
    withChain({}, async (chain) => {
      const wrong = { ...SHARED, transactions: [] }
      const verdicts = await Promise.allSettled([wrong, SHARED, wrong].map(chain.insert))
      expect(verdicts.map(({ reason }) => reason?.constructor)).toEqual([
        InvalidBlockError,
        undefined,
        InvalidBlockError,
      ])
    }))

  it('refuses a block whose parent is unknown', () =>
    withChain({}, (chain) => expect(chain.insert(A[0])).rejects.toThrow(UnknownParentError)))
})

describe('a fork choice', () => {
  it('moves the head up, sideways, down and back, with one event and one change each', () =>
    withChain({}, async (chain, { world }) => {
      await insertAll(chain)
      const changes = []
      chain.onHead((change) => changes.push(change))
      const route = [A.at(-1), B.at(-1), SHARED, A.at(-1)]
      for (const block of route) {
        await chain.setForkChoice({ head: block.hash })
        await chain.setForkChoice({ head: block.hash })
        expectHeadAt(chain, block)
      }
      expect(heads(world)).toEqual(route.map(({ hash }) => hash))
      expect(changes).toEqual([
        { removed: [], added: [SHARED, ...A] },
        { removed: A, added: B },
        { removed: B, added: [] },
        { removed: [], added: A },
      ])
    }))

  it('would leave heights above a shorter winner, with a part that deletes nothing', () =>
    withChain({}, async (_chain, { open }) => {
      const parts = { indexWrites: ({ added }) => indexWrites({ removed: [], added }) }
      const chain = await open('other', { parts })
      await insertAll(chain)
      for (const branch of [A, B]) await chain.setForkChoice({ head: branch.at(-1).hash })
      expect(chain.hashAt(A.at(-1).header.number)).toBe(A.at(-1).hash)
    }))

  it('names safe and finalized blocks for good, and never takes finality back', () =>
    withChain({}, async (chain, { open }) => {
      await insertAll(chain)
      expect([chain.safe(), chain.finalized()]).toEqual([undefined, undefined])
      await chain.setForkChoice({ head: A[2].hash, safe: A[1].hash, finalized: A[0].hash })
      await chain.setForkChoice({ head: A[3].hash, finalized: SHARED.hash })
      const restarted = await open('node')
      expect([restarted.head(), restarted.safe(), restarted.finalized()]).toEqual([A[3], A[1], A[0]])
    }))

  it('keeps the safe block canonical, and no older than the finalized one', () =>
    withChain({}, async (chain) => {
      await insertAll(chain)
      await chain.setForkChoice({ head: A[1].hash, safe: A[1].hash })
      await chain.setForkChoice({ head: B[1].hash })
      expect(chain.safe()).toEqual(SHARED)
      await chain.setForkChoice({ head: B[1].hash, safe: SHARED.hash, finalized: B[0].hash })
      expect(chain.safe()).toEqual(B[0])
    }))

  it('is refused, with nothing changed, if it does not hold together or leaves the finalized block', () =>
    withChain({}, async (chain) => {
      await insertAll(chain)
      await chain.setForkChoice({ head: A[1].hash, finalized: A[0].hash })
      for (const [choice, reason] of [
        [{ head: toWord(1) }, /head block .* is not known/],
        [{ head: A[2].hash, safe: toWord(1) }, /safe block .* is not known/],
        [{ head: A[2].hash, safe: B[1].hash }, /safe block 3 .* is not in the chain of the head/],
        [{ head: A[0].hash, safe: A[1].hash }, /safe block 3 .* is not in the chain of the head/],
        [{ head: A[2].hash, finalized: B[0].hash }, /finalized block 2 .* is not in the chain of the head/],
        [{ head: B[0].hash }, /does not descend from the finalized block 2/],
        [{ head: B[1].hash, finalized: B[1].hash }, /does not descend from the finalized block 2/],
        [{ head: SHARED.hash }, /does not descend from the finalized block 2/],
      ]) {
        const error = await chain.setForkChoice(choice).catch((thrown) => thrown)
        expect([error.constructor, error.message]).toEqual([ForkChoiceError, expect.stringMatching(reason)])
      }
      expect([chain.head(), chain.safe(), chain.finalized()]).toEqual([A[1], undefined, A[0]])
    }))

  it('cannot leave the head where blocks are final at once', () =>
    withChain({}, async (_chain, { open }) => {
      const chain = await open('other', { rules: { ...plainRules, isFinalAtOnce: true } })
      await chain.import(SHARED)
      expect([chain.safe(), chain.finalized()]).toEqual([SHARED, SHARED])
      await expect(chain.setForkChoice({ head: GENESIS.hash })).rejects.toThrow(ForkChoiceError)
    }))
})

describe('a block on any branch', () => {
  it('can be replayed, and has its access list', () =>
    withChain({}, async (chain) => {
      await insertAll(chain)
      await chain.setForkChoice({ head: A.at(-1).hash })
      const wrapped = []
      const wrapView = (view) => wrapped.push(view.root) && view
      const { results, accessList } = await chain.replay(B[1].hash, { wrapView })
      expect([results.stateRoot, wrapped]).toEqual([B[1].header.stateRoot, [B[0].header.stateRoot]])
      expect([chain.accessList(B[1].hash), chain.accessList(GENESIS.hash)]).toEqual([accessList, Uint8Array.of(0xc0)])
      expect([await chain.replay(GENESIS.hash), await chain.replay(toWord(1))]).toEqual([undefined, undefined])
    }))

  it('keeps memory within its limits through long branches that are never finalized', () =>
    withChain({}, async (chain) => {
      const empty = Array.from({ length: 530 }, () => [])
      for (const extraData of ['0x01', '0x02']) {
        const branch = await growBranch(chain, GENESIS, empty, { extraData })
        await chain.setForkChoice({ head: branch.at(-1).hash })
      }
      expect(chain.usage().filter(({ size, limit }) => size > limit)).toEqual([])
      expect(chain.usage()).toContainEqual({ name: 'state layers', size: 516, limit: 516 })
    }))
})
