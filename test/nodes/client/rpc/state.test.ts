import { verifyMerkleProof } from '@ethereumjs/mpt'
import { RLP } from '@ethereumjs/rlp'
import { beforeAll, describe, expect, it } from 'vitest'
import { fromHex, toWord } from '../../../../base/hex.ts'
import { EMPTY_CODE_HASH, EMPTY_TRIE_ROOT, keccakHex } from '../../../../base/keccak.ts'
import { ACCOUNTS, COINBASE, testGenesis } from '../chain/test-chain.ts'
import { addressOfByte, BOX, BOX_CODE, refusal, STRANGER, startNode } from './test-node.ts'

const sender = ACCOUNTS[0].address
const genesis = testGenesis({ alloc: [[BOX, { code: BOX_CODE, storage: new Map([[toWord(9), 9n]]) }]] })

let node
const hashAt = (number) => node.chain.hashAt(number)

beforeAll(async () => {
  node = await startNode({ genesis })
  await node.mine({ to: BOX, data: toWord(1) })
  await node.mine({ to: BOX, data: toWord(0) }, { to: STRANGER, value: 5n })
  await node.mine()
})

/** The value that the proof gives for the key under this root, or null if it proves that there is none. */
function proven(root, key, proof) {
  expect(keccakHex(fromHex(proof[0]))).toBe(root)
  return verifyMerkleProof(fromHex(key), proof.map(fromHex), { root: fromHex(root), useKeyHashing: true })
}

describe('a state read', () => {
  it('finds a block by number, by hash and by either object of EIP-1898', async () => {
    const blockHash = hashAt(1)
    for (const id of ['0x1', blockHash, { blockNumber: '0x1' }, { blockHash }, { blockHash, requireCanonical: true }]) {
      expect(await node.call('eth_getStorageAt', BOX, '0x0', id)).toBe(toWord(1))
      expect(await node.call('eth_getTransactionCount', sender, id)).toBe('0x1')
      expect(await node.call('eth_getBalance', STRANGER, id)).toBe('0x0')
    }
    expect(await node.call('eth_getStorageAt', BOX, toWord(0))).toBe(toWord(0))
    expect(await node.call('eth_getBalance', STRANGER, 'pending')).toBe('0x5')
    expect(await node.call('eth_getCode', STRANGER)).toBe('0x')
  })

  it('refuses an object that names no block, or two', async () => {
    const blockHash = hashAt(1)
    for (const id of [
      {},
      [],
      { blockHash, blockNumber: '0x1' },
      { blockHash, requireCanonical: 1 },
      { blockHash, a: 1 },
      1,
    ])
      await expect(node.call('eth_getBalance', sender, id)).rejects.toMatchObject(refusal(-32602, 'argument 1'))
  })

  it('refuses a block off the canonical chain only when asked to', async () => {
    const { call, chain } = await startNode({ wrap: (real) => ({ ...real, hashAt: () => toWord(1) }) })
    const blockHash = chain.genesisHash
    expect(await call('eth_getBalance', STRANGER, { blockHash })).toBe('0x0')
    const strict = call('eth_getBalance', STRANGER, { blockHash, requireCanonical: true })
    await expect(strict).rejects.toMatchObject(refusal(-32000, 'not canonical'))
  })
})

describe('eth_getProof', () => {
  it.each([
    [1n, [1n, 9n]],
    [2n, [0n, 9n]],
  ])("proves an account and its slots against block %i's root", async (blockNumber, values) => {
    const { stateRoot } = await node.viem.getBlock({ blockNumber })
    const proof = await node.viem.getProof({ address: BOX, storageKeys: [toWord(0), '0x9'], blockNumber })
    expect(await proven(stateRoot, BOX, proof.accountProof)).toEqual(
      RLP.encode([proof.nonce, proof.balance, proof.storageHash, proof.codeHash]),
    )
    expect(proof.storageProof.map(({ value }) => value)).toEqual(values)
    for (const { key, value, proof: nodes } of proof.storageProof)
      expect(await proven(proof.storageHash, toWord(BigInt(key)), nodes)).toEqual(value ? RLP.encode(value) : null)
  })

  it('proves that an account does not exist', async () => {
    const address = addressOfByte('01')
    const proof = await node.viem.getProof({ address, storageKeys: [toWord(0)] })
    expect(proof).toMatchObject({ balance: 0n, codeHash: EMPTY_CODE_HASH, storageHash: EMPTY_TRIE_ROOT })
    expect(proof.storageProof).toEqual([{ key: toWord(0), value: 0n, proof: [] }])
    expect(await proven(node.chain.head().header.stateRoot, address, proof.accountProof)).toBeNull()
  })

  it('takes at most 1024 keys', async () => {
    const proof = node.call('eth_getProof', BOX, Array(1025).fill('0x0'))
    await expect(proof).rejects.toMatchObject(refusal(-32602, 'at most 1024'))
  })
})

describe('the modified accounts', () => {
  it('of one block are those that it changed', async () => {
    expect(await node.call('debug_getModifiedAccountsByNumber', 1)).toEqual([sender, BOX, COINBASE].sort())
    expect(await node.call('debug_getModifiedAccountsByHash', hashAt(2))).toEqual(
      [sender, BOX, COINBASE, STRANGER].sort(),
    )
    expect(await node.call('debug_getModifiedAccountsByNumber', '0x3')).toEqual([])
  })

  it('between two blocks leave out one that changed back', async () => {
    const expected = [sender, COINBASE, STRANGER].sort()
    expect(await node.call('debug_getModifiedAccountsByNumber', 0, 3)).toEqual(expected)
    expect(await node.call('debug_getModifiedAccountsByHash', hashAt(0), hashAt(2))).toEqual(expected)
  })

  it.each([
    [[0], -32000, 'no parent'],
    [[2, 2], -32602, 'must be before'],
    [[1.5], -32602, 'argument 0'],
    [[1, -1], -32602, 'argument 1'],
  ])('are refused for %j', async (params, code, message) => {
    await expect(node.call('debug_getModifiedAccountsByNumber', ...params)).rejects.toMatchObject(
      refusal(code, message),
    )
  })

  it('are refused between blocks of different branches', async () => {
    const side = toWord(1)
    const wrap = (chain) => ({
      ...chain,
      header: (hash) => chain.header(hash === side ? chain.genesisHash : hash),
      block: (hash) => (hash === side ? { ...chain.block(chain.genesisHash), hash } : chain.block(hash)),
    })
    const { call, mine } = await startNode({ wrap })
    const changes = call('debug_getModifiedAccountsByHash', side, (await mine()).hash)
    await expect(changes).rejects.toMatchObject(refusal(-32602, 'does not descend'))
  })

  it('of a range are at most 100,000', async () => {
    const crowd = Array.from({ length: 100_001 }, (_, index) => String(index))
    const { call, mine } = await startNode({ wrap: (chain) => ({ ...chain, changedAccounts: () => crowd }) })
    await mine()
    await expect(call('debug_getModifiedAccountsByNumber', 0, 1)).rejects.toMatchObject(refusal(-32005))
  })
})
