import { MerklePatriciaTrie } from '@ethereumjs/mpt'
import { MapDB, ValueEncoding } from '@ethereumjs/util'
import fc from 'fast-check'
import { expect, it } from 'vitest'
import { fromHex, toHex } from '../../../base/hex.ts'
import { EMPTY_TRIE_ROOT, keccak, keccakHex } from '../../../base/keccak.ts'
import { MalformedError } from '../../../harness/verify/rlp-reader.ts'
import { MissingNodeError, Tries } from '../../../harness/verify/tries.ts'

/** Long enough that no node with it is held within its parent. */
const LONG = new Uint8Array(40).fill(7)

/** The library's trie of these entries, with the nodes on the path to each key. */
async function libraryTrie(entries) {
  const options = { db: new MapDB(), valueEncoding: ValueEncoding.Bytes, useKeyHashingFunction: keccak }
  const trie = new MerklePatriciaTrie(options)
  for (const [key, value] of entries) await trie.put(fromHex(key), value)
  const pathTo = async (key) => (await trie.findPath(fromHex(key))).stack.map((node) => node.serialize())
  return { root: toHex(trie.root()), pathTo, nodes: [...options.db._database.values()] }
}

it("reads and updates as the library's trie does", async () => {
  const key = fc.array(fc.constantFrom('0', '1', 'f'), { minLength: 4, maxLength: 4 }).map((k) => `0x${k.join('')}`)
  const value = fc.oneof(fc.uint8Array({ minLength: 1, maxLength: 3 }), fc.constant(LONG))
  const entries = (values) => fc.array(fc.tuple(key, values), { maxLength: 20, size: 'max' }).map((all) => new Map(all))
  const changes = entries(fc.option(value, { nil: undefined, freq: 2 }))
  await fc.assert(
    fc.asyncProperty(entries(value), changes, fc.nat(20), async (before, drawn, deletedCount) => {
      const all = new Map([...[...before.keys()].slice(0, deletedCount).map((each) => [each, undefined]), ...drawn])
      const after = new Map([...new Map([...before, ...all])].filter(([, content]) => content))
      const { root, nodes } = await libraryTrie(before)
      const tries = new Tries(nodes)
      const newRoot = tries.update(root, [...all])
      expect(newRoot).toBe((await libraryTrie(after)).root)
      for (const each of [...before.keys(), ...all.keys()])
        expect([tries.get(root, each), tries.get(newRoot, each)]).toEqual([before.get(each), after.get(each)])
    }),
    { numRuns: 60 },
  )
})

it.each([
  ['leaf', ['0x2001']],
  ['extension', ['0x2000', '0x2001']],
  ['branch', ['0x2000', '0x2100']],
])('needs the %s that a deletion leaves alone, unless an insertion joins it', async (_kind, others) => {
  const rest = others.map((key) => [key, LONG])
  const { root, pathTo } = await libraryTrie([['0x1000', LONG], ...rest])
  const [path, [, sibling]] = [await pathTo('0x1000'), await pathTo(others[0])]
  const deletion = ['0x1000', undefined]

  expect(() => new Tries(path).update(root, [deletion])).toThrow(
    expect.objectContaining({ hash: keccakHex(sibling), deletedKey: '0x1000' }),
  )
  expect(new Tries([...path, sibling]).update(root, [deletion])).toBe((await libraryTrie(rest)).root)
  const joined = await libraryTrie([['0x3000', LONG], ...rest])
  expect(new Tries(path).update(root, [deletion, ['0x3000', LONG]])).toBe(joined.root)
})

it('takes a key for absent only if the nodes prove it', async () => {
  const { root, pathTo } = await libraryTrie(['0x1000', '0x2002'].map((key) => [key, LONG]))
  const tries = new Tries(await pathTo('0x1000'))
  expect([tries.get(root, '0x1001'), tries.get(root, '0x3000')]).toEqual([undefined, undefined])
  expect(() => tries.get(root, '0x2001')).toThrow(MissingNodeError)
  expect(new Tries().get(EMPTY_TRIE_ROOT, '0x2001')).toBeUndefined()
})

it.each(['0xff', '0x01', '0xc3010203', '0xc24001', '0xc21180', '0xc21101'])('refuses %s as a node', (hex) => {
  expect(() => new Tries([fromHex(hex)]).get(keccakHex(fromHex(hex)), '0x1000')).toThrow(MalformedError)
})
