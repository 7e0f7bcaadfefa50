import fc from 'fast-check'
import { expect, it } from 'vitest'
import { fromHex, toHex, toWord } from '../../../../base/hex.ts'
import { EMPTY_CODE_HASH, keccak, keccakHex } from '../../../../base/keccak.ts'
import { createOverlay } from '../../../../nodes/client/state/overlay.ts'
import { createStateStore } from '../../../../nodes/client/state/store.ts'
import { address, block, change, changes, openStore, referenceProof, referenceState } from './reference.ts'

const ADDRESSES = [0, 1, 2, 3].map(address)
const SLOTS = [0, 1, 2, 3].map(toWord)
const CODES = new Map([Uint8Array.of(1), Uint8Array.of(2, 3)].map((code) => [keccakHex(code), code]))

const accountChange = fc
  .record({
    balance: fc.constantFrom(0n, 10n ** 20n),
    codeHash: fc.constantFrom(EMPTY_CODE_HASH, ...CODES.keys()),
    storageCleared: fc.constantFrom(false, false, true),
    storage: fc.dictionary(fc.nat(3).map(String), fc.constantFrom(0n, 1n, 2n ** 255n)),
  })
  .map(change)
const stateChanges = fc
  .dictionary(fc.nat(3).map(String), fc.option(accountChange, { freq: 4 }), { maxKeys: 3 })
  .map((accounts) => changes(accounts, CODES))
const command = fc.record({
  kind: fc.constantFrom(...'extend extend extend extend fork fork reorg reorg persist persist reopen'.split(' ')),
  pick: fc.nat(50),
  made: stateChanges,
})

function applied(before, made) {
  const accounts = new Map(before)
  for (const [owner, next] of made.accounts) {
    const kept = next?.storageCleared ? [] : (before.get(owner)?.storage ?? [])
    const slots = [...new Map([...kept, ...(next?.storage ?? [])])].filter(([, value]) => value !== 0n)
    if (next) accounts.set(owner, { ...next, storageCleared: false, storage: new Map(slots) })
    else accounts.delete(owner)
  }
  return accounts
}

/** All that a view of this plain map must answer. */
async function expected(accounts) {
  const { trie, storageTries } = await referenceState(accounts)
  const rows = []
  for (const owner of ADDRESSES) {
    const { nonce, balance, codeHash, storage } = accounts.get(owner) ?? {}
    const storageTrie = storageTries.get(owner)
    const proofs = [await referenceProof(trie, keccak(fromHex(owner)))]
    for (const slot of SLOTS) proofs.push(storageTrie ? await referenceProof(storageTrie, keccak(fromHex(slot))) : [])
    const account = storageTrie && [nonce, balance, toHex(storageTrie.root()), codeHash, CODES.get(codeHash)]
    rows.push([account, SLOTS.map((slot) => storage?.get(slot) ?? 0n), proofs].join('|'))
  }
  return { root: toHex(trie.root()), rows }
}

function answers(view) {
  const rows = ADDRESSES.map((owner) => {
    const found = view.account(owner)
    const account = found && [found.nonce, found.balance, found.storageRoot, found.codeHash, view.code(found.codeHash)]
    const proof = view.proof(owner, SLOTS)
    const proofs = [proof.account, ...proof.storage].map((nodes) => nodes.map(toHex))
    return [account, SLOTS.map((slot) => view.storage(owner, slot)), proofs].join('|')
  })
  return { root: view.root, rows }
}

async function modelBlock(ref, parent, made) {
  const accounts = applied(parent?.accounts ?? new Map(), made)
  const all = await expected(accounts)
  const accountIn = (state, index) => state?.rows[index].split('|')[0] ?? ''
  const changed = ADDRESSES.filter((_, index) => accountIn(all, index) !== accountIn(parent?.all, index))
  return { ref, parent, made, accounts, all, changed }
}

const descends = (node, ancestor) => node !== undefined && (node === ancestor || descends(node.parent, ancestor))

/** Fewer than a run can stack up, so that a head beyond the layers in memory is met too. */
const lineLengthMax = 3

function equalsPlainMap(makeOverlay) {
  const commands = fc.array(command, { minLength: 8, maxLength: 16 })
  return fc.asyncProperty(stateChanges, commands, async (genesis, steps) => {
    let { disk, store } = openStore(genesis, { lineLengthMax, overlay: makeOverlay() })
    let base = await modelBlock(block(0), undefined, genesis)
    let head = base
    const known = [base]

    for (const [index, { kind, pick, made }] of steps.entries()) {
      const picked = known[pick % known.length]
      if (kind === 'persist') {
        store.persist(picked.ref)
        base = picked
      } else if (kind === 'reopen') {
        store = createStateStore(disk, { lineLengthMax, overlay: makeOverlay() })
        for (const node of known) node.view = undefined
      } else if (kind === 'reorg') head = picked
      else {
        const parent = kind === 'extend' ? head : picked
        const child = await modelBlock(block(parent.ref.number + 1, index), parent, made)
        store.attach(child.ref, parent.ref.hash, store.derive(parent.ref, made))
        known.push(child)
        if (kind === 'extend') head = child
      }
      if (kind !== 'persist' && kind !== 'fork') store.setHead(head.ref)

      expect(store.base()).toEqual(base.ref)
      if (descends(head, base))
        expect(store.layerCount()).toBe(Math.min(head.ref.number - base.ref.number, lineLengthMax))
      for (const node of known) {
        // The first view is kept, to show that it stays right.
        node.view ??= store.view(node.ref)
        expect(answers(node.view)).toEqual(node.all)
      }
    }

    for (const { ref, parent, made, all, changed } of known) {
      expect(answers(store.view(ref))).toEqual(all)
      expect(store.changedAccounts(ref)).toEqual(changed)
      // Wherever the parent's state lies by now, the same changes give the same layer.
      const fresh = openStore({ accounts: parent?.accounts ?? new Map(), codes: parent ? CODES : new Map() })
      const entriesOf = (layer) => new Map([...layer.entries].filter(([key]) => !key.startsWith('c')))
      expect(entriesOf(store.derive(parent?.ref, made))).toEqual(entriesOf(fresh.store.derive(block(0), made)))
    }
    // No slot or node is left over: the base holds what a genesis of the same accounts would.
    const withoutCode = (it) => it.range('state').filter(([key]) => !key.startsWith('c'))
    expect(withoutCode(disk)).toEqual(withoutCode(openStore({ accounts: base.accounts, codes: CODES }).disk))
  })
}

it('equals a plain map at every block, under any sequence of extend, fork, persist, reorg and reopen', async () => {
  await fc.assert(equalsPlainMap(createOverlay), { seed: 1, numRuns: 40 })
})

it('would not, with an overlay that is reused on another anchor', async () => {
  const property = equalsPlainMap(() => ({ ...createOverlay(), reanchor() {} }))
  expect((await fc.check(property, { seed: 1, numRuns: 40, endOnFailure: true })).failed).toBe(true)
})

it('once pruned, equals a plain map from the oldest block on, and holds no version that nothing can read', async () => {
  const heights = fc.array(fc.record({ made: stateChanges, rival: fc.option(stateChanges) }), {
    minLength: 4,
    maxLength: 8,
  })
  const property = fc.asyncProperty(stateChanges, heights, async (genesis, steps) => {
    const { disk, store } = openStore(genesis, { lineLengthMax, isPruning: true })
    const [line, rivals] = [[await modelBlock(block(0), undefined, genesis)], []]
    async function grow(parent, made, salt) {
      const child = await modelBlock(block(parent.ref.number + 1, salt), parent, made)
      store.attach(child.ref, parent.ref.hash, store.derive(parent.ref, made))
      return child
    }
    for (const { made, rival } of steps) {
      if (rival) rivals.push(await grow(line.at(-1), rival, 1))
      line.push(await grow(line.at(-1), made, 0))
      store.setHead(line.at(-1).ref)
    }
    store.persist(line.at(-1).ref)

    for (let oldest = 1; oldest < line.length; oldest++) {
      const held = store.view(line[oldest - 1].ref)
      store.pruneOldest(() => [])
      expect(() => answers(held)).toThrow('pruned history')
      for (const each of [store, createStateStore(disk)])
        for (const node of [...line, ...rivals]) {
          const isKept = node.ref.number >= oldest + Number(rivals.includes(node))
          const view = each.view(node.ref)
          expect(view && answers(view)).toEqual(isKept ? node.all : undefined)
        }
    }
    expect(disk.range('state-versions')).toHaveLength(disk.range('state').length)
  })
  await fc.assert(property, { seed: 1, numRuns: 25 })
})
