import fc from 'fast-check'
import { expect, it } from 'vitest'
import { generatedChain } from './generated-blocks.ts'
import { withWitnesses } from './with-witnesses.ts'

const FORKS = ['frontier', 'spuriousDragon', 'istanbul', 'shanghai', 'cancun', 'prague', 'osaka', 'amsterdam']

function forGeneratedBlocks(numRuns, check) {
  const property = fc.asyncProperty(generatedChain(FORKS), ({ blocks, ...setup }) =>
    withWitnesses(setup, async (node) => {
      // For BLOCKHASH to find.
      for (let count = 0; count < 2; count++) await node.mine()
      for (const { transactions, withdrawals } of blocks)
        await check(await node.mine(transactions, { withdrawals }), node)
    }),
  )
  return fc.assert(property, { numRuns })
}

it('gives a witness that passes whole, and fails without any one of its items', () =>
  forGeneratedBlocks(4, async (block, { witnessOf, verify }) => {
    const witness = await witnessOf(block)
    expect(await verify(block, witness)).toMatchObject({ verdict: 'pass' })
    for (const [kind, items] of Object.entries(witness))
      for (const index of items.keys()) {
        const verification = await verify(block, { ...witness, [kind]: items.toSpliced(index, 1) })
        expect(verification, `${kind}[${index}]`).toMatchObject({ verdict: 'fail', cause: 'incomplete' })
      }
  }))

it('gives just what the oracle reads, in order, and all of that from the access list too', () =>
  forGeneratedBlocks(16, async (block, { chain, witnessOf, verify }) => {
    const witness = await witnessOf(block)
    expect(await verify(block, witness)).toMatchObject({ faults: [], unused: { nodes: 0, codes: 0, headers: 0 } })
    for (const items of [witness.state, witness.codes]) expect(items).toEqual([...new Set(items)].sort())
    const listed = await witnessOf(block, 'accessList')
    for (const [kind, items] of Object.entries(witness)) expect(listed[kind]).toEqual(expect.arrayContaining(items))
    // The builder was also offered transactions that it turned down.
    const { accessList, footprint } = await chain.replay(block.hash)
    expect(block.execution).toMatchObject({ accessList, footprint })
  }))
