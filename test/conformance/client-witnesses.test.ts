import { readdirSync } from 'node:fs'
import { expect, it } from 'vitest'
import { fromHex, lowerHex, toWord } from '../../base/hex.ts'
import { keccakHex } from '../../base/keccak.ts'
import { blockFromRlp } from '../../nodes/client/chain/block.ts'
import { genesisChanges } from '../../nodes/client/chain/genesis-block.ts'
import { hashHeader } from '../../nodes/client/chain/header.ts'
import { decodeRlp } from '../../nodes/client/chain/rlp.ts'
import { createChainSpec } from '../../nodes/client/chain/spec.ts'
import { createStateStore } from '../../nodes/client/state/store.ts'
import { decodeAccessList, encodeAccessList } from '../../nodes/client/witness/access-list.ts'
import { listedFootprint } from '../../nodes/client/witness/listed-footprint.ts'
import { createWitnessBuilder } from '../../nodes/client/witness/witness.ts'
import { forksUpTo, testGenesis } from '../nodes/client/chain/test-chain.ts'
import { memoryDisk } from '../nodes/client/state/memory-disk.ts'
import { describeWithVectors, readVector, vectorPath } from '../vectors.ts'

const decodeBlock = (hex) => blockFromRlp(decodeRlp(fromHex(hex), 'a block'))

function casesIn(...folder) {
  const files = readdirSync(vectorPath(...folder), { recursive: true }).filter((file) => file.endsWith('.json'))
  return files.flatMap((file) => Object.values(readVector(...folder, file)).map((testCase) => ({ file, ...testCase })))
}

/** `arrange` orders each list in it. */
function readList(json, arrange = (items) => items) {
  const changes = (list, field, read = BigInt) =>
    arrange(list.map((change) => ({ index: Number(change.blockAccessIndex), value: read(change[field]) })))
  const accounts = json.map((account) => ({
    address: lowerHex(account.address),
    storageChanges: arrange(account.storageChanges).map(({ slot, slotChanges }) => ({
      slot: toWord(BigInt(slot)),
      changes: changes(slotChanges, 'postValue'),
    })),
    storageReads: arrange(account.storageReads).map((slot) => toWord(BigInt(slot))),
    balanceChanges: changes(account.balanceChanges, 'postBalance'),
    nonceChanges: changes(account.nonceChanges, 'postNonce'),
    codeChanges: changes(account.codeChanges, 'newCode', fromHex),
  }))
  return arrange(accounts)
}

function allocOf(pre) {
  const accounts = Object.entries(pre).map(([address, { balance, nonce, code, storage }]) => {
    const slots = Object.entries(storage).map(([slot, value]) => [toWord(BigInt(slot)), BigInt(value)])
    return [lowerHex(address), { balance: BigInt(balance), nonce: BigInt(nonce), code, storage: new Map(slots) }]
  })
  return new Map(accounts)
}

describeWithVectors('the access lists and witnesses of the reference', () => {
  it('hash to their headers, from any order', () => {
    const blocks = casesIn('blockchain', 'amsterdam-bal').flatMap(({ blocks }) => blocks)
    const valid = blocks.filter(({ expectException }) => !expectException)
    expect(valid).toHaveLength(20)
    for (const { blockAccessList, blockHeader } of valid) {
      const encoded = encodeAccessList(readList(blockAccessList, (items) => items.toReversed()))
      expect(keccakHex(encoded)).toBe(blockHeader.blockAccessListHash)
      expect(decodeAccessList(encoded)).toEqual(readList(blockAccessList))
    }
  })

  it('are rebuilt from their lists: the trie nodes exactly, and at least their codes and headers', () => {
    // The others have been altered, for a checker to judge.
    const cases = casesIn('witness', 'spec').filter(({ file }) => !file.startsWith('witness_validation'))
    expect(cases).toHaveLength(21)
    for (const { file, pre, genesisRLP, blocks } of cases) {
      const spec = createChainSpec({ ...testGenesis({ forks: forksUpTo('amsterdam') }), alloc: allocOf(pre) })
      const store = createStateStore(memoryDisk())
      const genesis = decodeBlock(genesisRLP).header
      let ref = { number: 0, hash: hashHeader(genesis) }
      const headers = new Map([[ref.hash, genesis]])
      const buildWitness = createWitnessBuilder({ header: (hash) => headers.get(hash) })
      store.initialize(ref, store.derive(undefined, genesisChanges(spec)))

      for (const { rlp, blockAccessList, executionWitness: expected } of blocks) {
        const [block, parent] = [decodeBlock(rlp), store.view(ref)]
        const footprint = listedFootprint(readList(blockAccessList), { spec, block, parent })
        const { state, codes, headers: ancestors } = buildWitness(ref.hash, parent, footprint)
        expect(state, file).toEqual(expected.state)
        expect(codes, file).toEqual(expect.arrayContaining(expected.codes))
        expect(ancestors.slice(-expected.headers.length), file).toEqual(expected.headers)

        const layer = store.derive(ref, { accounts: footprint.changesByRoot.at(-1), codes: new Map() })
        expect(layer.root, file).toBe(block.header.stateRoot)
        ref = { number: block.header.number, hash: hashHeader(block.header) }
        store.attach(ref, block.header.parentHash, layer)
        headers.set(ref.hash, block.header)
      }
    }
  })
})
