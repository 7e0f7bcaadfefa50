import { describe, expect, it } from 'vitest'
import { toWord, ZERO_HASH } from '../../../../base/hex.ts'
import { createExecutor } from '../../../../nodes/client/chain/executor.ts'
import { ACCOUNTS, buildOn, signTransaction } from './test-chain.ts'
import { withChain } from './with-chain.ts'

const COUNTER = `0x${'c1'.repeat(20)}`
/** Adds its calldata to slot 0. */
const genesis = { alloc: [[COUNTER, { code: '0x60003560005401600055' }]] }
const add = (nonce, amount) => signTransaction(ACCOUNTS[0], { to: COUNTER, nonce, data: toWord(amount) })
const withRules = (parts) => ({ parts: { createExecutor: (options) => createExecutor({ ...options, parts }) } })
const KEEPS_LABEL = { labelAfter: ({ labelBefore, payload, isValid }) => (isValid ? payload : labelBefore) }

/** Another node builds `a1`, `a2` on it, and the side branch `b1`, `b2`. */
function withBlocks(options, body) {
  return withChain(genesis, async (builder, { world, open }) => {
    async function child(parent, nonce, amount) {
      const block = await buildOn(builder, parent, [await add(nonce, amount)])
      await builder.insert(block)
      return block
    }
    const [a1, b1] = [await child(builder.head(), 0, 10), await child(builder.head(), 0, 20)]
    const blocks = { a1, b1, a2: await child(a1, 1, 100), b2: await child(b1, 1, 200) }
    const chain = await open('other', options)
    /** Resolves once the tasks have ended too. */
    async function insert(block) {
      try {
        await chain.insert(block)
      } finally {
        await new Promise((resolve) => world.machine('other').process.after(10_000, 'rest', resolve))
      }
    }
    const events = (type) => world.events('other').filter((event) => event.type === type)
    await body({ ...blocks, chain, insert, events })
  })
}

const withHeader = (block, fields) => ({ ...block, header: { ...block.header, ...fields } })

it.each([
  ['executed', ({ a1 }) => a1],
  ['built here', async ({ chain }) => buildOn(chain, chain.head(), [await add(0, 10)])],
])('the cache is carried to the child of a block that was %s', (_, first) =>
  withBlocks({}, async (node) => {
    await node.insert(await first(node))
    await node.insert(node.a2)
    expect(node.events('cache-leased').map(({ cache }) => cache)).toEqual([1, 1])
    expect(node.events('cache-payload-ended')[1].hits).toBeGreaterThan(0)
  }),
)

it('a block that is validated and then imported takes one lease', () =>
  withBlocks({}, async ({ chain, a1, events }) => {
    await chain.validate(a1, 'proposed')
    await chain.import(a1)
    expect(events('cache-leased')).toHaveLength(1)
  }))

describe('siblings that execute side by side', () => {
  it('have a cache each', () =>
    withBlocks({}, async ({ a1, b1, a2, b2, insert, events }) => {
      await Promise.all([a1, b1].map(insert))
      await Promise.all([a2, b2].map(insert))
      expect(events('cache-leased').filter(({ cache, wanted }) => cache !== wanted)).toHaveLength(2)
    }))

  it('read each other’s values if the guard is dropped', () =>
    withBlocks(withRules({ isStillHeld: () => false }), async ({ a1, b1, insert }) => {
      await expect(Promise.all([a1, b1].map(insert))).rejects.toThrow('nonce too low')
    }))
})

describe.each([
  ['a sibling that fails at its root', ({ a2 }) => withHeader(a2, { stateRoot: ZERO_HASH })],
  ['a side block that fails at its root', ({ b2 }) => withHeader(b2, { stateRoot: ZERO_HASH })],
  ['a side block that fails at its gas', ({ b2 }) => withHeader(b2, { gasUsed: 1n })],
])('after %s', (_, invalidOf) => {
  const afterFailure = (options, body) =>
    withBlocks(options, async (node) => {
      await node.insert(node.b1)
      await node.insert(node.a1)
      await expect(node.insert(invalidOf(node))).rejects.toMatchObject({ name: 'InvalidBlockError' })
      await body(node)
    })

  it('the next block gives what it gave its builder', () =>
    afterFailure({}, async ({ a2, insert, chain }) => {
      await insert(a2)
      expect(chain.stateAt(a2.hash).storage(COUNTER, toWord(0))).toBe(110n)
    }))

  it('the next block is refused if the cache keeps its label', () =>
    afterFailure(withRules(KEEPS_LABEL), async ({ a2, insert }) => {
      await expect(insert(a2)).rejects.toMatchObject({ name: 'InvalidBlockError' })
    }))
})
