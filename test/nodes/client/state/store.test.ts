import { describe, expect, it } from 'vitest'
import { toWord } from '../../../../base/hex.ts'
import { EMPTY_TRIE_ROOT } from '../../../../base/keccak.ts'
import { DiskError } from '../../../../nodes/client/host/host.ts'
import { StateError } from '../../../../nodes/client/state/errors.ts'
import { createOverlay } from '../../../../nodes/client/state/overlay.ts'
import { createStateStore } from '../../../../nodes/client/state/store.ts'
import { memoryDisk } from './memory-disk.ts'
import { address, block, change, changes, openStore } from './reference.ts'

const paying = (balance) => changes({ 0: change({ balance }) })
const balanceAt = (store, at) => store.view(at).account(address(0)).balance

describe('layers', () => {
  it('hold nothing for writes that change nothing', () => {
    const { store } = openStore(changes({ 0: change({ storage: { 1: 5n, 2: 6n } }), 1: change() }))
    const same = changes({
      0: change({ storageCleared: true, storage: { 1: 5n, 2: 6n } }),
      1: change({ storage: { 3: 0n } }),
      2: null,
    })
    expect(store.derive(block(0), same)).toEqual({ root: store.view(block(0)).root, entries: new Map() })
  })

  it('cost an empty block one record', () => {
    const { disk, extend } = openStore(paying(1n))
    extend(block(0), block(1), changes())
    expect(disk.batches.at(-1)).toHaveLength(1)
  })

  it('are not attached while the disk fails', () => {
    const { store, disk, extend } = openStore()
    disk.failing = true
    expect(() => extend(block(0), block(1), paying(1n))).toThrow(DiskError)
    expect([store.view(block(1)), store.usage()[0].size]).toEqual([undefined, 0])
  })

  it('are read from the disk once those in memory hold too many entries', () => {
    const { store, extend } = openStore(changes(), { lineEntriesMax: 5 })
    for (let number = 1; number <= 10; number++) {
      extend(block(number - 1), block(number), paying(BigInt(number)))
      store.setHead(block(number))
    }
    // Each has an account and a trie node.
    expect([store.layerCount(), balanceAt(store, block(10))]).toEqual([3, 10n])
  })

  it('stay within their limit in memory, however long the base stays and however many siblings come', () => {
    const { store, extend } = openStore(changes(), { lineLengthMax: 3 })
    for (let number = 1; number <= 10; number++) {
      for (let branch = 0; branch < 6; branch++)
        extend(block(number - 1), block(number, branch), paying(BigInt(10 * number + branch)))
      store.setHead(block(number))
    }
    expect(store.usage()).toEqual([{ name: 'state layers', size: 7, limit: 7 }])
    expect([block(10), block(2), block(2, 1)].map((at) => balanceAt(store, at))).toEqual([100n, 20n, 21n])
  })

  it('keep their children when attached again', () => {
    const { store, extend } = openStore()
    extend(block(0), block(1), paying(1n))
    extend(block(1), block(2), paying(2n))
    extend(block(0), block(1), paying(1n))
    store.persist(block(1))
    expect(balanceAt(store, block(2))).toBe(2n)
  })

  it('are read through the overlay that the store is given', () => {
    const { store, extend } = openStore(paying(1n), { overlay: { ...createOverlay(), get: () => undefined } })
    extend(block(0), block(1), paying(2n))
    store.setHead(block(1))
    expect(balanceAt(store, block(1))).toBe(1n)
  })
})

describe('persist', () => {
  it('leaves the store unchanged when the disk fails, and then writes one batch', () => {
    const { store, disk, extend } = openStore(paying(1n))
    extend(block(0), block(1), paying(2n))
    extend(block(1), block(2), paying(3n))
    extend(block(0), block(1, 1), paying(4n))
    store.setHead(block(2))
    const batchesBefore = disk.batches.length
    disk.failing = true
    expect(() => store.persist(block(2))).toThrow(DiskError)
    expect([store.base(), store.layerCount()]).toEqual([block(0), 2])
    expect([block(0), block(1), block(2), block(1, 1)].map((at) => balanceAt(store, at))).toEqual([1n, 2n, 3n, 4n])

    disk.failing = false
    store.persist(block(2))
    expect(disk.batches).toHaveLength(batchesBefore + 1)
    expect([0, 1, 2].map((number) => balanceAt(createStateStore(disk), block(number)))).toEqual([1n, 2n, 3n])
  })

  it('keeps the views of a branch that it leaves', () => {
    const { store, extend } = openStore()
    extend(block(0), block(1), paying(1n))
    extend(block(1), block(2), paying(2n))
    extend(block(0), block(1, 1), paying(3n))
    store.persist(block(2))
    const view = store.view(block(2))
    expect(view.account(address(0)).balance).toBe(2n)
    store.persist(block(1, 1))
    expect([view.account(address(0)).balance, balanceAt(store, block(1, 1))]).toEqual([2n, 3n])
  })

  it('can move the base back', () => {
    const { store, extend } = openStore()
    extend(block(0), block(1), paying(1n))
    store.persist(block(1))
    store.persist(block(0))
    expect([store.base(), store.view(block(0)).account(address(0))]).toEqual([block(0), undefined])
  })
})

describe('refusals', () => {
  it('has no base until a genesis is written, and takes no second one', () => {
    const disk = memoryDisk()
    const store = createStateStore(disk)
    const layer = store.derive(undefined, changes())
    disk.failing = true
    expect(() => store.initialize(block(0), layer)).toThrow(DiskError)
    expect([store.base(), store.view(block(0))]).toEqual([undefined, undefined])
    disk.failing = false
    store.initialize(block(0), layer)
    expect(store.view(block(0)).root).toBe(EMPTY_TRIE_ROOT)
    expect(() => store.initialize(block(0), layer)).toThrow('the disk holds the state of block 0')
  })

  it('names a block that it does not know', () => {
    const { store } = openStore()
    const layer = store.derive(block(0), changes())
    expect(store.changedAccounts(block(1))).toBeUndefined()
    expect(() => store.derive(block(1), changes())).toThrow('cannot build on block 1')
    expect(() => store.persist(block(1))).toThrow('cannot persist block 1')
    expect(() => store.attach(block(1), block(0, 1).hash, layer)).toThrow('cannot attach block 1')
    expect(() => store.attach(block(2), block(0).hash, layer)).toThrow('cannot attach block 2')
  })

  it('does not take damage for absence', () => {
    const { store, disk } = openStore(paying(1n))
    expect(() => store.view(block(0)).code(toWord(1))).toThrow(StateError)
    disk.table('state').delete('n')
    expect(() => store.derive(block(0), paying(2n))).toThrow('trie node n is missing')
    disk.table('state').set(`a${address(0)}`, Uint8Array.of(0xc0))
    expect(() => balanceAt(store, block(0))).toThrow('is cut short')
    disk.table('state-meta').set('base', Uint8Array.of(0xc0))
    expect(() => createStateStore(disk)).toThrow('unreadable')
  })
})

describe('the work of a block', () => {
  /** Counts the layers' entries that are looked up or listed, and the reads of the disk. */
  function workAfter(grow, { movesHead = true } = {}) {
    let touches = 0
    class CountedEntries extends Map {
      get(key) {
        touches++
        return super.get(key)
      }
      keys() {
        touches += this.size
        return super.keys()
      }
    }
    const genesis = changes({ 0: change(), 1: change({ storage: { 1: 1n } }), 2: change() })
    const { store, disk } = openStore(genesis, { lineLengthMax: 500 })
    function add(parent, child, made = paying(BigInt(child.hash))) {
      const { root, entries } = store.derive(parent, made)
      store.attach(child, parent.hash, { root, entries: new CountedEntries(entries) })
      if (movesHead) store.setHead(child)
      return child
    }
    function chain(from, length, branch = 0) {
      let head = from
      for (let count = 0; count < length; count++) head = add(head, block(head.number + 1, branch))
      return head
    }
    const head = grow({ store, chain })
    const layers = store.layerCount()
    touches = 0
    disk.reads = 0
    const view = store.view(head)
    for (const index of [0, 1, 2, 3]) view.proof(address(index), [toWord(1)])
    add(head, block(head.number + 1, 9), changes({ 0: change({ balance: 0n }), 1: null }))
    return { layers, touches, diskReads: disk.reads }
  }

  it.each([
    ['400 layers', 400, ({ chain }) => chain(block(0), 400)],
    ['a longer branch has won', 400, ({ chain }) => chain(block(0), 200) && chain(block(0), 400, 1)],
    ['a shorter branch has won', 300, ({ chain }) => chain(block(0), 400) && chain(block(0), 300, 1)],
    [
      'a reorg below the base',
      290,
      ({ store, chain }) => {
        store.persist(chain(block(0), 20))
        chain(block(20), 20)
        const anchor = chain(block(0), 10, 1)
        store.persist(anchor)
        return chain(anchor, 290, 1)
      },
    ],
  ])('at the head after %s is that at one layer', (_, layers, grow) => {
    const shallow = workAfter(({ chain }) => chain(block(0), 1))
    expect(shallow.touches).toBeGreaterThan(0)
    expect(workAfter(grow)).toEqual({ ...shallow, layers })
  })

  it('on a side branch does not grow with its length', () => {
    const work = (length) => workAfter(({ chain }) => chain(block(0), length), { movesHead: false })
    expect(work(300)).toEqual(work(2))
  })
})
