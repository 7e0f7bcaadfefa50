import { RLP } from '@ethereumjs/rlp'
import fc from 'fast-check'
import { describe, expect, it } from 'vitest'
import { fromHex, toHex } from '../../../../base/hex.ts'
import { EMPTY_TRIE_ROOT } from '../../../../base/keccak.ts'
import { listRoot } from '../../../../nodes/client/state/list-root.ts'
import { proveKey } from '../../../../nodes/client/state/trie/prove.ts'
import { updateTrie } from '../../../../nodes/client/state/trie/update.ts'
import { referenceProof, referenceTrie } from './reference.ts'

function ownTrie() {
  const trie = {
    root: EMPTY_TRIE_ROOT,
    nodes: new Map(),
    reads: [],
    read(path) {
      trie.reads.push(path)
      return trie.nodes.get(path)
    },
    update(batch) {
      trie.reads = []
      const writes = [...batch].map(([key, value]) => ({ key, value }))
      const { root, nodes } = updateTrie(trie.root, writes, trie.read)
      trie.root = root
      for (const [path, node] of nodes) node ? trie.nodes.set(path, node) : trie.nodes.delete(path)
      return trie
    },
  }
  return trie
}

// Few digits make keys share long prefixes, and short values make embedded nodes.
const key = fc.string({ unit: fc.constantFrom('0', '1', 'f'), minLength: 4, maxLength: 4 })
const value = fc.oneof(
  fc.uint8Array({ minLength: 1, maxLength: 3 }),
  fc.uint8Array({ minLength: 22, maxLength: 60, size: 'max' }),
)
const batch = fc.array(fc.tuple(key, fc.option(value, { freq: 2 })), { maxLength: 40, size: 'max' })
const bytesOf = (nibbles) => fromHex(`0x${nibbles}`)

describe('the trie', () => {
  it('has the roots and proofs of the library, and no stale node, after any batches', async () => {
    const property = fc.asyncProperty(
      fc.array(fc.tuple(batch, fc.nat(3)), { minLength: 1, maxLength: 6 }),
      fc.array(key, { minLength: 4, maxLength: 4 }),
      async (batches, probes) => {
        const own = ownTrie()
        const plain = new Map()
        for (const [writes, thinning] of batches) {
          // Deleting most of what is there makes branches collapse over several levels.
          const doomed = thinning === 0 ? [...plain.keys()].slice(2).map((it) => [it, null]) : []
          const merged = new Map([...writes.slice(0, thinning === 0 ? 1 : undefined), ...doomed])
          own.update(merged)
          for (const [it, bytes] of merged) bytes ? plain.set(it, bytes) : plain.delete(it)

          const reference = await referenceTrie([...plain].map(([it, bytes]) => [bytesOf(it), bytes]))
          expect(own.root).toBe(toHex(reference.root()))
          expect(own.nodes).toEqual(ownTrie().update(plain).nodes)
          for (const probe of [...probes, ...[...plain.keys()].slice(0, 2)])
            expect(proveKey(own.root, probe, own.read).map(toHex)).toEqual(
              await referenceProof(reference, bytesOf(probe)),
            )
        }
      },
    )
    await fc.assert(property, { seed: 1, numRuns: 60 })
  })

  const long = new Uint8Array(40).fill(7)
  const trieOf = (...keys) => ownTrie().update(keys.map((it) => [it, long]))

  it('reads only the path of a write', () => {
    expect(trieOf('1000', '1100', '1200', '2000').update([['1100', null]]).reads).toEqual(['', '1', '11'])
  })

  it.each([
    ['leaf', ['2000']],
    ['extension', ['2000', '2001']],
    ['branch', ['2000', '2100']],
  ])('reads the surviving %s when a branch collapses, and nothing below it', (_, rest) => {
    const trie = trieOf('1000', ...rest).update([['1000', null]])
    expect(trie.reads).toEqual(['', '1', '2'])
    expect(trie.nodes).toEqual(trieOf(...rest).nodes)
  })

  it('reads no sibling when a later write of the batch keeps the branch', () => {
    const writes = Object.entries({ 1000: null, 3000: long })
    expect(trieOf('1000', '2000').update(writes).reads).toEqual(['', '1'])
  })

  it('does not read the branch under an extension that is split', () => {
    expect(trieOf('1100', '1110').update([['1200', long]]).reads).toEqual([''])
  })

  it('refuses a key that is written twice', () => {
    expect(() => trieOf('1000', '1000')).toThrow('trie key 1000 is repeated')
  })
})

describe('listRoot', () => {
  it.each([0, 1, 2, 17, 129, 260])('equals the library for %i items', async (count) => {
    const lengths = [70_000, 1, 2, 31, 55, 56, 255, 256]
    const items = Array.from({ length: count }, (_, index) =>
      new Uint8Array(lengths[index === 0 ? 0 : 1 + (index % 7)]).fill(index),
    )
    const reference = await referenceTrie(items.map((item, index) => [RLP.encode(index), item]))
    expect(listRoot(items)).toBe(toHex(reference.root()))
  })
})
