import { RLP } from '@ethereumjs/rlp'
import { describe, expect, it } from 'vitest'
import { fromHex, toWord } from '../../../../base/hex.ts'
import { keccakHex } from '../../../../base/keccak.ts'
import { decodeNode } from '../../../../nodes/client/state/trie/node.ts'
import { createWitnessBuilder } from '../../../../nodes/client/witness/witness.ts'
import { ACCOUNTS } from '../chain/test-chain.ts'
import * as op from './bytecode.ts'
import { addressOfByte, storageOf, withWitnesses } from './with-witnesses.ts'

const [CALLER, TARGET, DELEGATE] = ['a1', 'a2', 'a3'].map(addressOfByte)
const NOTHING_UNUSED = { faults: [], unused: { nodes: 0, codes: 0, headers: 0 } }

/** Runs this code once, and gives what the oracle says of the block's witness too. */
function witnessOfCall(code, { slots = [], alloc = [], ...setup }, body) {
  const accounts = [[CALLER, { code: op.program(code), storage: storageOf(slots) }], ...alloc]
  return withWitnesses({ fork: 'shanghai', ...setup, alloc: accounts }, async (node) => {
    const block = await node.mine([{ to: CALLER }])
    const witness = await node.witnessOf(block)
    const parent = node.chain.stateAt(block.header.parentHash)
    await body({ ...node, block, parent, witness, verification: await node.verify(block, witness) })
  })
}

describe('the last child of a branch', () => {
  // The hash of slot 0 begins with 29, of 1 with b1, of 14 with bb7, of 18 with bb8, and of 2 with 40.
  const survivors = { leaf: [1], extension: [14, 18], branch: [1, 14] }
  const isIn = ({ state }, node) => state.some((item) => keccakHex(fromHex(item)) === keccakHex(node))

  it.each(Object.entries(survivors))('is there if it is a %s', (kind, others) =>
    witnessOfCall(op.sstore(0, 0), { slots: [0, ...others] }, async (run) => {
      const survivor = run.parent.trieNode('b', CALLER)
      expect(decodeNode(survivor, 'b').kind).toBe(kind)
      expect(isIn(run.witness, survivor)).toBe(true)
      expect(run.verification).toMatchObject(NOTHING_UNUSED)
      expect((await run.witnessOf(run.block, 'accessList')).state).toEqual(run.witness.state)
    }),
  )

  it('is not if the block gives the branch another child, however late', () =>
    witnessOfCall(op.sstore(0, 0) + op.sstore(2, 1), { slots: [0, 1] }, ({ parent, witness, verification }) => {
      expect(isIn(witness, parent.trieNode('b', CALLER))).toBe(false)
      expect(verification).toMatchObject(NOTHING_UNUSED)
    }))

  it('is not if the whole account goes', () =>
    witnessOfCall(op.sstore(0, 0) + op.selfdestruct(TARGET), { slots: [0, 1] }, ({ parent, witness, verification }) => {
      expect(isIn(witness, parent.trieNode('b', CALLER))).toBe(false)
      expect(verification).toMatchObject(NOTHING_UNUSED)
    }))

  it.each([
    ['is emptied and filled again', [0, 14], [0n, 7n], 0],
    ['splits an extension and is emptied again', [14, 18], [7n, 0n], 1],
  ])('is there for the roots in receipts, if a slot %s', (_, slots, values, slot) => {
    // Sets the slot to the value that it is sent.
    const alloc = [[CALLER, { code: `0x34600${slot}55`, storage: storageOf(slots) }]]
    return withWitnesses({ fork: 'homestead', alloc }, async ({ mine, witnessOf, verify }) => {
      const block = await mine(values.map((value) => ({ to: CALLER, value })))
      const witness = await witnessOf(block)
      expect(await verify(block, witness)).toMatchObject(NOTHING_UNUSED)
      expect((await witnessOf(block, 'accessList')).state).toEqual(witness.state)
    })
  })
})

describe('code', () => {
  const CODE = op.sstore(5, 5)
  const alloc = [[TARGET, { code: op.program(CODE) }]]
  const creation = op.create(op.deploying(CODE))

  it.each([
    ['EXTCODESIZE', op.extcodesize(TARGET), true],
    ['EXTCODECOPY of no bytes', op.extcodecopy(TARGET, 0), true],
    ['a call that is reverted', op.call(TARGET) + op.REVERT, true],
    ['EXTCODEHASH', op.extcodehash(TARGET), false],
    ['BALANCE', op.balance(TARGET), false],
    ['a call after the block has deployed the same', creation + op.call(TARGET), false],
    ['a call before the block deploys the same', op.call(TARGET) + creation, true],
  ])('for %s is there: %s', (_, code, expected) =>
    witnessOfCall(code, { alloc }, ({ witness, verification }) => {
      expect(witness.codes.includes(op.program(CODE))).toBe(expected)
      expect(verification).toMatchObject(NOTHING_UNUSED)
    }),
  )

  it('has a delegation and what it leads to, though the call cannot pay its value', () => {
    const marker = `0xef0100${DELEGATE.slice(2)}`
    const delegation = [
      [TARGET, { code: marker }],
      [DELEGATE, { code: op.program(CODE) }],
    ]
    return witnessOfCall(op.call(TARGET, { value: 1 }), { fork: 'prague', alloc: delegation }, (run) => {
      expect(run.witness.codes).toEqual(expect.arrayContaining([marker, op.program(CODE)]))
      expect(run.verification).toMatchObject(NOTHING_UNUSED)
    })
  })
})

describe('headers', () => {
  const numbersOf = ({ headers }) =>
    headers.map((header) => Number(`0x0${Buffer.from(RLP.decode(header)[8]).toString('hex')}`))
  const range = (first, last) => Array.from({ length: last - first + 1 }, (_, index) => first + index)

  it('reach from the oldest that BLOCKHASH asked for, 256 back at most, to the parent', () => {
    const depths = [0, 1, 3, 256, 257]
    const askers = depths.map((depth, index) => [
      addressOfByte(`b${index}`),
      { code: op.program(op.blockhash(depth), op.REVERT) },
    ])
    return withWitnesses({ fork: 'shanghai', alloc: askers }, async ({ chain, mine, build, witnessOf, verify }) => {
      for (let count = 0; count < 257; count++) await mine()
      const [none, parent, third, oldest, tooOld] = await Promise.all(askers.map(([to]) => build([{ to }])))
      const plain = await build([{ to: ACCOUNTS[1].address }])
      const cases = new Map([
        [none, 257],
        [parent, 257],
        [third, 255],
        [oldest, 2],
        [tooOld, 257],
        [plain, 257],
      ])
      for (const [block, first] of cases) {
        await chain.insert(block)
        expect(numbersOf(await witnessOf(block))).toEqual(range(first, 257))
      }
      expect(await verify(oldest, await witnessOf(oldest))).toMatchObject(NOTHING_UNUSED)
      expect(numbersOf(await witnessOf(parent, 'accessList'))).toEqual(range(2, 257))
      expect(numbersOf(await witnessOf(plain, 'accessList'))).toEqual([257])
    })
  })

  it('from the access list, are only the parent if no code but the system contracts has run', () =>
    withWitnesses({}, async ({ mine, witnessOf }) => {
      await mine()
      const block = await mine([{ to: TARGET, value: 1n }])
      expect(await witnessOf(block, 'accessList')).toEqual(await witnessOf(block))
    }))
})

describe('a missing item', () => {
  const code = op.blockhash(1) + op.sstore(0, 0)

  it('is an error', () =>
    witnessOfCall(code, { slots: [0, 1] }, ({ chain, block, parent }) => {
      const build =
        (change, blocks = chain) =>
        () =>
          createWitnessBuilder(blocks)(chain.genesisHash, parent, { ...block.execution.footprint, ...change })
      expect(build({ codeHashes: [toWord(1)] })).toThrow(/no code with hash 0x0+1/)
      expect(build({}, { header: () => undefined })).toThrow(`header of ancestor ${chain.genesisHash}`)
      expect(() => parent.trieNode('c', CALLER)).toThrow(/trie node .* is missing/)
    }))

  it.each([
    ['collectCodes', { kind: 'code', address: CALLER }],
    ['collectHeaders', { kind: 'header', number: 0 }],
    ['readSiblings', { kind: 'node', slot: toWord(0), isSibling: true }],
  ])('is what the oracle names if %s does nothing', (part, missing) =>
    witnessOfCall(code, { slots: [0, 1], witnessParts: { [part]: () => [] } }, ({ verification }) => {
      expect(verification).toMatchObject({ verdict: 'fail', missing })
    }),
  )
})
